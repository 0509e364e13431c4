"""Simulates an FMU of one input and one output in FMPy, and prints the rows of steps 1, 2 and so on as JSON.

Arguments: the FMU, a JSON file with State, Inputs and Steps, and the master: whole (steps of dt), halves (steps of
dt / 2) or waiting (steps of dt, with wait_for_inputs).
"""

import json
import sys

import fmpy
import numpy as np

path, master = sys.argv[1], sys.argv[3]
request = json.load(open(sys.argv[2]))
steps_per_row = 2 if master == "halves" else 1
description = fmpy.read_model_description(path)
dt = float(description.defaultExperiment.stepSize)


def names(causality):
    return [variable.name for variable in description.modelVariables if variable.causality == causality]


inputs = request["Inputs"]
signal = np.array(list(zip(dt * np.arange(len(inputs)), inputs)), dtype=[("time", float), (names("input")[0], float)])
parameters = dict(zip(names("parameter"), request["State"]))
if master == "waiting":
    parameters["wait_for_inputs"] = True
result = fmpy.simulate_fmu(
    path,
    start_values=parameters,
    input=signal,
    stop_time=(request["Steps"] + 1) * dt,
    output_interval=dt / steps_per_row,
)

# Row 1 is read at dt, or one of the master's steps later, when its own inputs have been set.
first = {"whole": 1, "halves": 3, "waiting": 2}[master]
rows = result[names("output")[0]][first::steps_per_row]
print(json.dumps(rows[: request["Steps"]].tolist()))
