"""Times one peer's classical fit of FILE.npy, and prints its best times and the moduli of the eigenvalues.

Usage: run_classical.py PEER FILE.npy RANK_OR_DEGREE FITS
"""
import json
import sys
import time
from typing import Callable

import numpy as np

Fit = Callable[[], np.ndarray]


def numpy_dmd(rows: np.ndarray, rank: int) -> Fit:
    snapshots = rows.T

    def fit() -> np.ndarray:
        u, s, vt = np.linalg.svd(snapshots[:, :-1], full_matrices=False)
        image = snapshots[:, 1:] @ (vt[:rank].T / s[:rank])
        values, vectors = np.linalg.eig(u[:, :rank].T @ image)
        image @ vectors  # The exact modes are part of the work.
        return values

    return fit


def numpy_svd(rows: np.ndarray, rank: int) -> Fit:
    return lambda: np.linalg.svd(rows.T, full_matrices=False)[1][:rank]


def pydmd_dmd(rows: np.ndarray, rank: int) -> Fit:
    from pydmd import DMD

    return lambda: DMD(svd_rank=rank, exact=True).fit(rows.T).eigs


def pykoop_edmd(runs: np.ndarray, degree: int, joined: bool) -> Fit:
    import pykoop

    rows = runs.reshape(-1, runs.shape[2])
    if not joined:
        rows = np.column_stack([np.repeat(np.arange(len(runs)), runs.shape[1]), rows])

    def fit() -> np.ndarray:
        lift = [("polynomial", pykoop.PolynomialLiftingFn(order=degree)), ("constant", pykoop.ConstantLiftingFn())]
        model = pykoop.KoopmanPipeline(lifting_functions=lift, regressor=pykoop.Edmd()).fit(rows, episode_feature=not joined)
        return np.linalg.eigvals(model.regressor_.coef_)

    return fit


def main(peer: str, path: str, size: int, fits: int) -> None:
    data = np.load(path)
    by_rank = {"numpy": numpy_dmd, "numpy-svd": numpy_svd, "pydmd": pydmd_dmd}
    if peer in by_rank:
        fit = by_rank[peer](data, size)
    else:
        fit = pykoop_edmd(data, size, joined=peer == "pykoop-joined")
    times = []
    cpu_times = []
    for _ in range(fits):
        start = time.perf_counter()
        cpu_start = time.process_time()
        values = fit()
        times.append(time.perf_counter() - start)
        cpu_times.append(time.process_time() - cpu_start)
    moduli = sorted(np.abs(values).tolist(), reverse=True)
    print(json.dumps({"seconds": min(times), "cpu_seconds": min(cpu_times), "moduli": moduli}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
