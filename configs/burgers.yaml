# yaml-language-server: $schema=schema.json
# The viscous Burgers equation on 64 points. A field gets one shared scale, and is reduced to its leading POD modes.
data:
  system: burgers
model:
  latent: 16
evaluation:
  horizon: 50
  reencode_every: auto
