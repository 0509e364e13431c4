# yaml-language-server: $schema=schema.json
# A DC motor of which only the speed is measured. Training chooses the form of the model, and `koopman control` reads
# the last section.
data:
  system: motor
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
control:
  horizon: 25
  track: {x2: 1}
  rate: {u: 0.1}
  limits: {u: [-1, 1], x2: [-0.4, 0.4]}
