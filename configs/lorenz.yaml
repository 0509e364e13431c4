# yaml-language-server: $schema=schema.json
# The Lorenz attractor. It is chaotic, so a forecast loses the true motion after a time, but stays on the attractor.
data:
  system: lorenz
model:
  latent: 16
evaluation:
  horizon: 50
  reencode_every: auto
