# yaml-language-server: $schema=schema.json
# A piezo mirror with three inputs and three outputs, with tuned settings.
# docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/steering-mirror/train.npz
  split: [0.9, 0.1, 0]
  variable: y
  snapshots_are_columns: false
  inputs: [u]
model:
  latent: 37
  delays: 60
  input_delays: 60
  input_effect: neural
training:
  steps: 12000
  horizon: 124
evaluation:
  mode: simulation
  warm_up: 100
  reencode_every: auto   # without it, a long simulation drifts more the longer the training
