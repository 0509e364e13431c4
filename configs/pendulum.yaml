# yaml-language-server: $schema=schema.json
# A frictionless pendulum, from small swings to nearly upright. Its frequency depends on its energy.
data:
  system: pendulum   # simulated; for your own data give train, time and trajectory instead
model:
  latent: 8          # learned coordinates
evaluation:
  horizon: 50        # steps that are trained on and scored
  reencode_every: auto   # how often a long forecast decodes and encodes again; the model keeps the choice
