"""Closes a loop with nonlinear MPC in CasADi, and prints its cost and its times as JSON.

Arguments: the solver (ipopt or fatrop), and a JSON file with the scenario. The controller is given the true equations
and the whole true state. It uses multiple shooting with one Runge-Kutta step a row, exact Hessians, and a warm start
from its last solution. The times are CasADi's own for the solver, without Python's.
"""

import json
import os
import sys

# These programs are too small for threads, which only slow the solvers down.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import casadi as ca
import numpy as np

solver_name = sys.argv[1]
scenario = json.load(open(sys.argv[2]))
dt, horizon = scenario["Dt"], scenario["Horizon"]
reference = np.array(scenario["Reference"])
PLANT_SUBSTEPS = 10


def derivative(x, u):
    """The tracked state comes first."""
    if scenario["System"] == "motor":
        speed, current = x[0], x[1]
        acceleration = -3.3333 - 1.6599 * speed + 22.9478 * current * u
        return ca.vertcat(acceleration, 19.108 - 39.3153 * current - 32.2293 * speed * u)
    return ca.vertcat(x[1], u - ca.sin(x[0]) - 0.1 * x[1])


def runge_kutta(substeps):
    start, u = ca.SX.sym("x", 2), ca.SX.sym("u")
    x, h = start, dt / substeps
    for _ in range(substeps):
        k1 = derivative(x, u)
        k2 = derivative(x + h / 2 * k1, u)
        k3 = derivative(x + h / 2 * k2, u)
        k4 = derivative(x + h * k3, u)
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return ca.Function("step", [start, u], [x])


def stage_cost(x, wanted, u, u_before):
    return (x[0] - wanted) ** 2 + scenario["Effort"] * u**2 + scenario["Rate"] * (u - u_before) ** 2


def build_solver():
    """Each stage has the state and the input before it, and then its own input."""
    step = runge_kutta(1)
    stages = [ca.SX.sym(f"z{k}", 3) for k in range(horizon + 1)]
    inputs = [ca.SX.sym(f"u{k}") for k in range(horizon)]
    now, wanted = ca.SX.sym("now", 3), ca.SX.sym("wanted", horizon)
    variables, gaps, cost = [], [], 0
    for k in range(horizon):
        variables += [stages[k], inputs[k]]
        gaps.append(stages[k + 1] - ca.vertcat(step(stages[k][:2], inputs[k]), inputs[k]))
        if k == 0:
            gaps.append(stages[0] - now)
        cost += stage_cost(stages[k + 1], wanted[k], inputs[k], stages[k][2])
    program = {"x": ca.vertcat(*variables, stages[-1]), "p": ca.vertcat(now, wanted), "f": cost, "g": ca.vertcat(*gaps)}

    options = {"print_time": False, "record_time": True}
    if solver_name == "ipopt":
        options["ipopt"] = {"print_level": 0, "sb": "yes", "tol": 1e-6, "warm_start_init_point": "yes", "mu_init": 1e-4}
    else:
        options |= {"structure_detection": "auto", "equality": [True] * program["g"].numel()}
        options["fatrop"] = {"print_level": 0, "tol": 1e-6, "mu_init": 1e-4}
    return ca.nlpsol("mpc", solver_name, program, options)


def upper_bounds():
    """The lower bounds are their negatives. The state now has none."""
    stage = [np.inf, np.inf, np.inf, scenario["InputLimit"]]
    bounds = np.tile(stage, horizon + 1)[:-1]
    if scenario["StateLimit"] is not None:
        bounds[4 + scenario["LimitedState"] :: 4] = scenario["StateLimit"]
    return bounds


def shifted(values, stage_size):
    values = np.array(values).ravel()
    return np.concatenate([values[stage_size:], values[-stage_size:]])


solver, plant, bounds = build_solver(), runge_kutta(PLANT_SUBSTEPS), upper_bounds()
x, u_before = np.array(scenario["Start"]), scenario["Initial"]
guess = {"x0": np.tile([*x, u_before, u_before], horizon + 1)[:-1]}
cost, seconds, failures = 0.0, [], 0
for row in range(len(reference)):
    ahead = reference[np.minimum(row + 1 + np.arange(horizon), len(reference) - 1)]
    solution = solver(p=[*x, u_before, *ahead], lbx=-bounds, ubx=bounds, lbg=0, ubg=0, **guess)
    seconds.append(solver.stats()["t_wall_total"])
    failures += not solver.stats()["success"]
    guess = {
        "x0": shifted(solution["x"], 4),
        "lam_x0": shifted(solution["lam_x"], 4),
        "lam_g0": solution["lam_g"],
    }
    u = float(solution["x"][3])
    x = np.array(plant(x, u)).ravel()
    # The loop ends before the row that the last input leads to is measured.
    cost += stage_cost(x, ahead[0] if row + 1 < len(reference) else x[0], u, u_before)
    u_before = u

print(json.dumps({"cost": cost, "seconds": seconds, "failures": failures, "version": ca.__version__}))
