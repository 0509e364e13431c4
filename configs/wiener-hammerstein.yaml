# yaml-language-server: $schema=schema.json
# A diode circuit between two filters, with tuned settings.
# docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/wiener-hammerstein/train.csv
  split: [0.9, 0.1, 0]
  time: t
  inputs: [u]
model:
  latent: 15
  delays: 40
  input_delays: 40
  input_effect: neural
training:
  steps: 60000
  horizon: 80
  weight_decay: 0.003   # the data is ample, and has little noise
evaluation:
  mode: simulation
  warm_up: 50
