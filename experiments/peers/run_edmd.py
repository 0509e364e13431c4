"""Extended DMD with monomials, in plain NumPy. Fits TRAIN.npy, and prints the mse on windows of TEST.npy.

Usage: run_edmd.py TRAIN.npy TEST.npy HORIZON DEGREE POD_MODES
With 0 POD modes the whole state is lifted.
Each file has a row for each sample: the number of its run, and then its channels.
"""
import itertools
import json
import sys

import numpy as np


def load_runs(path: str) -> list[np.ndarray]:
    table = np.load(path)
    starts = np.flatnonzero(np.diff(table[:, 0])) + 1
    return np.split(table[:, 1:], starts)


def monomials(points: np.ndarray, degree: int) -> np.ndarray:
    """Every product of up to `degree` coordinates, the constant included, a column each."""
    coordinates = range(points.shape[1])
    products = (itertools.combinations_with_replacement(coordinates, order) for order in range(degree + 1))
    return np.column_stack([points[:, list(factors)].prod(axis=1) for factors in itertools.chain(*products)])


def windows(runs: list[np.ndarray], horizon: int) -> np.ndarray:
    """[window, step, channel], where the last row of one window is the first of the next."""
    return np.array([run[i : i + horizon + 1] for run in runs for i in range(0, len(run) - horizon, horizon)])


def main(train_path: str, test_path: str, horizon: int, degree: int, pod_modes: int) -> None:
    runs = load_runs(train_path)
    before = np.vstack([run[:-1] for run in runs])
    after = np.vstack([run[1:] for run in runs])

    # Centring and scaling change the conditioning, and not the span of the polynomials.
    mean = before.mean(axis=0)
    basis = np.eye(len(mean))
    if pod_modes:
        basis = np.linalg.svd(before - mean, full_matrices=False)[2][:pod_modes].T
    scale = ((before - mean) @ basis).std(axis=0)

    def lift(rows: np.ndarray) -> np.ndarray:
        return monomials((rows - mean) @ basis / scale, degree)

    lifted = lift(before)
    operator = np.linalg.lstsq(lifted, lift(after), rcond=None)[0]
    decoder = np.linalg.lstsq(lifted, before, rcond=None)[0]

    truth = windows(load_runs(test_path), horizon)
    observables = lift(truth[:, 0])
    errors = []
    for step in range(1, horizon + 1):
        observables = observables @ operator
        errors.append(np.mean((observables @ decoder - truth[:, step]) ** 2))
    print(json.dumps({"mse": float(np.mean(errors))}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:]))
