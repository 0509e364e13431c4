# yaml-language-server: $schema=schema.json
# The Lorenz attractor. It is chaotic, so the model holds for about its horizon: re-encode for longer forecasts.
data:
  system: lorenz
model:
  latent: 16
evaluation:
  horizon: 50
