# A neural model of a pendulum driven by a torque.
data:
  system: forced-pendulum
  trajectories: 3500
model:
  observables: neural
  latent: 8
  hidden: [32, 32]
  activation: silu
training:
  steps: 10000
  seed: 0
  engine: fused
evaluation:
  horizon: 50
