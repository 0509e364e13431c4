# yaml-language-server: $schema=schema.json
# Searches the size and the learning rate of a pendulum model:  koopman sweep configs/sweep.yaml
data:
  system: pendulum
  trajectories: 1000
training:
  steps: 2700          # of a full training
sweep:
  trials: 18           # random draws; without it and without ranges, the whole grid
  halving: true        # 18 trials of 300 steps, the best 6 of 900, the best 2 of 2700
  parameters:
    model.latent: [4, 8, 16]
    model.hidden: [[16, 16], [32, 32]]
    training.learning_rate: {min: 1e-3, max: 3e-2, log: true}
