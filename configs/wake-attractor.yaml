# yaml-language-server: $schema=schema.json
# The mean-field model of a cylinder's wake, started on the paraboloid that attracts it.
data:
  system: wake-attractor
model:
  latent: 8
training:
  steps: 20000
evaluation:
  horizon: 120
  reencode_every: auto
