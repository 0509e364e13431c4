# yaml-language-server: $schema=schema.json
# Two tanks that overflow, with tuned settings.
# docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/cascaded-tanks/train.csv
  split: none   # there are only 1,024 rows, and the settings were chosen by cross-validation
  time: t
  inputs: [u]
model:
  latent: 3
  delays: 12
  input_delays: 12
  input_effect: neural
  feedthrough: true
training:
  steps: 2400
  horizon: 115
evaluation:
  mode: simulation
  warm_up: 50
