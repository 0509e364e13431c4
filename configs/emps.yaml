# yaml-language-server: $schema=schema.json
# A positioning drive with friction, with tuned settings.
# docs/benchmarks.md says where the data is published, and how to lay it out.
data:
  train: ../data/emps/train.csv
  split: none   # the motion repeats four times, so a held-out tail would show nothing new
  time: t
  inputs: [u]
model:
  latent: 2
  delays: 6
  input_delays: 6
  input_effect: neural
  integrators: [y]
training:
  steps: 5000
  horizon: 2000   # a position drifts slowly, which only long windows show
  weight_decay: 0.03
evaluation:
  mode: simulation
  warm_up: 20
