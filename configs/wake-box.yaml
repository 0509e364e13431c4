# yaml-language-server: $schema=schema.json
# The mean-field model of a cylinder's wake, started anywhere in a box, so with a fast transient.
data:
  system: wake-box
model:
  latent: 8
evaluation:
  horizon: 100
  reencode_every: auto
