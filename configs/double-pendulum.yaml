# yaml-language-server: $schema=schema.json
# A measured double pendulum. docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/double-pendulum/train.csv
  validation: ../data/double-pendulum/validation.csv
  test: ../data/double-pendulum/test.csv
  time: t
  trajectory: run
model:
  latent: 16
evaluation:
  horizon: 50
  reencode_every: auto
