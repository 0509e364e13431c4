# yaml-language-server: $schema=schema.json
# The measured double pendulum from its two angles alone. Earlier rows stand in for the velocities.
data:
  train: ../data/double-pendulum/train.csv
  validation: ../data/double-pendulum/validation.csv
  test: ../data/double-pendulum/test.csv
  time: t
  trajectory: run
  states: [theta1, theta2]
model:
  latent: 16
  delays: 4                 # a forecast then starts from five rows
evaluation:
  horizon: 50
  reencode_every: auto
