# x1, x2 and x1² close under this system's flow, so quadratic observables forecast it almost exactly.
data:
  system: slow-manifold
  trajectories: 500
model:
  observables: polynomial
  degree: 2
evaluation:
  horizon: 50
