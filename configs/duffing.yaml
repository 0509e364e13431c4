# yaml-language-server: $schema=schema.json
# A stiffening spring of which only the position is measured, with noise. Training chooses the form of the model.
data:
  system: duffing
model:
  observables: auto
  latent: auto
  delays: auto
  input_delays: auto
  input_effect: auto
  feedthrough: auto
training:
  horizon: auto
evaluation:
  mode: simulation
  warm_up: 50
