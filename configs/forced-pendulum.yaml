# yaml-language-server: $schema=schema.json
# A damped pendulum driven by a torque. The model is y' = K y + B u, and is scored under torques that it has not seen.
data:
  system: forced-pendulum   # for your own data, name the control columns in inputs
model:
  latent: 8
evaluation:
  horizon: 50
  reencode_every: auto
