"""What the scripts of WriterTests share. Each writes files across one writer's options, from a seed.

A script is run with a folder and a number of files. Beside each file it saves the values that the writer itself reads
back, and it prints a line for each array: the file, the variable, the values' file, and the options that were drawn.
"""
import os
import random
import sys

import numpy as np

os.chdir(sys.argv[1])
COUNT = int(sys.argv[2])


def seeded():
    """The number of each file, after seeding every draw for it with that number."""
    for number in range(COUNT):
        random.seed(number)
        np.random.seed(number)
        yield number


def chance(share):
    return random.random() < share


def numbers(shape, dtype):
    """Values that use a type's whole range. Some stretches are constant, so that chunks differ in how they compress."""
    dtype = np.dtype(dtype)
    if dtype.kind == "c":
        values = np.random.normal(size=shape) + 1j * np.random.normal(size=shape)
    elif dtype.kind == "f":
        values = np.random.normal(size=shape) * 100
    elif dtype.kind == "b":
        values = np.random.random(shape) < 0.5
    else:
        limits = np.iinfo(dtype)
        values = np.random.randint(limits.min, limits.max, shape, dtype.newbyteorder("="))
    values = np.array(values, dtype)
    flat = values.reshape(-1)
    start = random.randrange(flat.size)
    flat[start : start + random.randrange(flat.size)] = flat[start]
    return values


def expect(file, variable, values, options):
    values = np.ma.asarray(values)
    values = values.astype(complex if values.dtype.kind == "c" else float).filled(np.nan)
    expected = f"{file}.{abs(hash(variable))}.npy"
    np.save(expected, np.ascontiguousarray(values))
    print(file, variable, expected, " ".join(str(options).split()), sep="\t")
