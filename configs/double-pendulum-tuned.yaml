# yaml-language-server: $schema=schema.json
# The measured double pendulum, with settings for little data. docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/double-pendulum/train.csv
  validation: ../data/double-pendulum/validation.csv
  test: ../data/double-pendulum/test.csv
  time: t
  trajectory: run
model:
  latent: 16
  activation: tanh    # bounded, so it strays less on states unlike the training runs
training:
  weight_decay: 0.1
evaluation:
  horizon: 50
  reencode_every: auto
