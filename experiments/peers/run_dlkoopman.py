"""Trains DLKoopman on FOLDER/{train,validation,test}.npy (runs x time x channels), and prints its time and test error.

The settings are the tuned ones of its trajectory tutorial.
"""
import json
import os
import sys
import time

# Where PyTorch uses OpenBLAS, the two thread pools fight over the cores, which would double DLKoopman's time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import torch
from dlkoopman import utils
from dlkoopman.config import Config
from dlkoopman.traj_pred import TrajPred, TrajPredDataHandler


def main(folder: str, threads: int) -> None:
    os.chdir(folder)  # DLKoopman writes its log into the working folder.
    train, validation, test = (np.load(f"{name}.npy") for name in ("train", "validation", "test"))
    torch.set_num_threads(threads)
    utils.set_seed(10)
    start = time.perf_counter()
    data = TrajPredDataHandler(train, validation, cfg=Config(use_cuda=False, torch_compile_backend=None))
    model = TrajPred(data, encoded_size=50, encoder_hidden_layers=[20, 50])
    model.train_net(numepochs=50, batch_size=125, weight_decay=1e-6)
    seconds = time.perf_counter() - start
    forecast = model.predict_new(test[:, 0]).numpy()
    print(json.dumps({"seconds": seconds, "mse": float(np.mean((forecast[:, 1:] - test[:, 1:]) ** 2))}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
