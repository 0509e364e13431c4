# yaml-language-server: $schema=schema.json
# x1' = -0.05 x1, x2' = -(x2 - x1^2). Two learned coordinates make it linear, with growth rates -0.05 and -1.
data:
  system: slow-manifold
model:
  latent: 2
training:
  steps: 30000
evaluation:
  horizon: 50
  reencode_every: auto
