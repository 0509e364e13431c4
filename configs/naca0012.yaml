# yaml-language-server: $schema=schema.json
# Pressure at 200 points on an airfoil, by angle of attack. docs/benchmarks.md says where the data is published.
data:
  train: ../data/naca0012/train.csv
  validation: ../data/naca0012/validation.csv
  test: ../data/naca0012/test.csv
  time: angle    # the index need not be time
model:
  latent: 6
evaluation:
  mode: states   # held-out rows are single angles, predicted from the first training row
