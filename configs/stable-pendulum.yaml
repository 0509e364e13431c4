# yaml-language-server: $schema=schema.json
# Polynomials on the pendulum have eigenvalues just outside the unit circle, which ruin a long forecast.
data:
  system: pendulum
  trajectories: 1000
model:
  observables: polynomial
  degree: 5
  stable: true
