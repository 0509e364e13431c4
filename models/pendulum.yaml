# A neural model of the frictionless pendulum.
data:
  system: pendulum
  trajectories: 3500
model:
  observables: neural
  latent: 8
  hidden: [32, 32]
  activation: silu
  stable: true
training:
  steps: 10000
  seed: 0
  engine: fused
evaluation:
  horizon: 50
