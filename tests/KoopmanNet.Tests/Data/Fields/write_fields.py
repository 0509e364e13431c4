"""Writes the wave of FieldFolder, and a small plant, with netCDF4, h5py and SciPy into the folder that is given."""
import datetime
import os
import sys

import h5py
import netCDF4
import numpy as np
import scipy.io

os.chdir(sys.argv[1])
t, y, x = np.ogrid[:100, :12, :16]
wave = 0.99**t * np.sin(0.3 * t - 0.5 * x) * np.cos(0.2 * y)
land = np.broadcast_to((y < 4) & (x < 5), wave.shape)
sea = np.ma.array(wave, mask=land)


def netcdf(name, variables, times, units, calendar="standard", format="NETCDF4", lat=60.0 - 2 * np.arange(12)):
    with netCDF4.Dataset(name, "w", format=format) as file:
        for dimension, length in [("time", None), ("lat", 12), ("lon", 16), ("bounds", 2)]:
            file.createDimension(dimension, length)
        for axis, values, unit in [("time", times, units), ("lat", lat, "degrees_north"), ("lon", 5.0 * x.ravel(), "degrees_east")]:
            file.createVariable(axis, "f8", [axis]).units = unit
            file[axis][:] = values
        file["time"].setncatts({"calendar": calendar, "bounds": "time_bounds"})
        file.createVariable("time_bounds", "f8", ["time", "bounds"])[:] = np.c_[times, times]
        for variable, values in variables.items():
            dimensions = ["time", "lat", "lon"] if values.ndim == 3 else ["time"]
            file.createVariable(variable, "f8", dimensions, fill_value=-1e30)[:] = values


hours = 6.0 * np.arange(100)
netcdf("sea.nc", {"sst": sea}, hours, "hours since 2024-01-01")
netcdf("sea-classic.nc", {"sst": sea}, hours, "hours since 2024-01-01", format="NETCDF3_CLASSIC")
netcdf("sea-later.nc", {"sst": sea[40:50]}, np.arange(10) / 4, "days since 2024-01-11 00:00:00")
netcdf("sea-elsewhere.nc", {"sst": sea}, hours, "hours since 2024-01-01", lat=np.arange(12.0))
netcdf("noleap.nc", {"sst": sea}, np.arange(100), "days since 0001-01-01", "noleap")
netcdf("noleap-later.nc", {"sst": sea[59:61]}, np.arange(2), "days since 0001-03-01", "noleap")
netcdf("wind.nc", {"u": wave, "v": 2 * wave}, hours, "hours since 2024-01-01")
for part in range(4):
    rows = slice(25 * part, 25 * part + 25)
    start = datetime.datetime(2024, 1, 1) + datetime.timedelta(hours=hours[rows][0])
    netcdf(f"part{part}.nc", {"sst": sea[rows]}, hours[:25], f"hours since {start}")

months = netCDF4.date2num([datetime.datetime(2000 + k // 12, k % 12 + 1, 15) for k in range(100)], "days since 1900-01-01")
netcdf("monthly.nc", {"sst": sea}, months, "days since 1900-01-01")
with netCDF4.Dataset("station.nc", "w") as file:
    file.createDimension("time", 100)
    file.createVariable("time", "f8", ["time"]).units = "days since 1900-01-01"
    file["time"][:] = months
    file.createVariable("a", "f8", ["time"])[:] = wave[:, 0, 0]
    file.createVariable("b", "f8", ["time"])[:] = wave[:, 0, 3]

with netCDF4.Dataset("ensemble.nc", "w") as file:
    for dimension, length in [("member", 3), ("time", 100), ("node", 192)]:
        file.createDimension(dimension, length)
    file.createVariable("h", "f8", ["member", "time", "node"]).coordinates = "east north"
    file["h"][:] = np.multiply.outer([1, 2, 3], wave.reshape(100, -1))
    file.createVariable("east", "f8", ["node"])[:] = (x + 0.1 * y).ravel()
    file.createVariable("north", "f8", ["node"])[:] = (y + 0.1 * x).ravel()

with h5py.File("runs.h5", "w") as file:
    for run in range(3):
        file[f"run{run}/vorticity"] = (run + 1) * wave
        file[f"run{run}/t"] = run + 0.5 * t.ravel()
with h5py.File("steps.h5", "w") as file:
    for step in range(30):
        file[f"step{step}/u"] = wave[step]
        file[f"step{step}/t"] = float(step)
for step in range(30):
    np.savez(f"state{step}.npz", u=wave[step], v=2 * wave[step], t=0.5 * step)

push = np.random.default_rng(1).normal(size=100)
driven = np.zeros(wave.shape)
for k in range(99):
    driven[k + 1] = 0.9 * driven[k] + push[k] * wave[0]
np.savez("driven.npz", X=driven, u=push, t=t.ravel())

scipy.io.savemat("frames.mat", {"U": wave.transpose(1, 2, 0), "t": t.reshape(-1, 1), "x": x.ravel(), "y": y.ravel()})
scipy.io.savemat("burgers.mat", {"u": wave[:, 0].T, "t": t.ravel(), "x": x.ravel()})

# A plant with the eigenvalues 0.95 ± 0.1i, sampled every 0.01.
random = np.random.default_rng(0)


def plant(rows, gain=1):
    u = random.normal(size=(rows, 1))
    states = np.zeros((rows, 2))
    states[0] = random.normal(size=2)
    for k in range(rows - 1):
        states[k + 1] = np.array([[0.95, 0.1], [-0.1, 0.95]]) @ states[k] + [0, gain * u[k, 0]]
    return {"t": 0.01 * np.arange(rows)[:, None], "y": states, "u": u}


def cells(items):
    array = np.empty((1, len(items)), object)
    array[0] = items
    return array


def signal(times, *values):
    signals = np.array([(each, each.shape[1], "") for each in values], [(name, "O") for name in ["values", "dimensions", "label"]])
    return {"time": times, "signals": signals, "blockName": "model/To Workspace"}


free = plant(600, gain=0)
scipy.io.savemat("plain.mat", {"t": free["t"], "X": free["y"]}, do_compression=False)
scipy.io.savemat("split.mat", {"train": cells([plant(60), plant(70), plant(80)]), "val": cells([plant(30), plant(35)])})
run = plant(200)
scipy.io.savemat("driven.mat", {"t": run["t"], "X": run["y"], "U": run["u"][:-1]})
first, second = run["y"][:, :1], run["y"][:, 1:]
scipy.io.savemat(
    "simulink.mat",
    {
        "position": signal(run["t"], first),
        "speed": signal(run["t"], second),
        "u": signal(run["t"], run["u"]),
        "slow": signal(run["t"][::10], first[::10]),
    },
)
scipy.io.savemat("scope.mat", {"ScopeData": signal(free["t"], free["y"][:, :1], free["y"][:, 1:])})
