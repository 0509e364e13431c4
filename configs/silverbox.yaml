# yaml-language-server: $schema=schema.json
# Silverbox, an electronic Duffing oscillator, with tuned settings.
# docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/silverbox/train.csv
  split: [0.9, 0.1, 0]
  time: t
  inputs: [u]
model:
  latent: 11
  delays: 6
  input_delays: 6
  input_effect: neural
  feedthrough: true
training:
  steps: 30000
  horizon: 80
evaluation:
  mode: simulation
  warm_up: 50
