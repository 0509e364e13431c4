# yaml-language-server: $schema=schema.json
# (cos 0.3t, sin 0.3t) with normal noise of deviation 0.14, which is 20% of each channel's root mean square.
# The true eigenvalues have modulus 1 and frequency 0.047746. Least squares finds a decay that is not there.
data:
  train: noisy-rotation.csv
  time: t
model:
  observables: linear
  solver: optimized         # or total-least-squares, forward-backward
  bags: 200                 # intervals for the eigenvalues, and for predict --intervals
