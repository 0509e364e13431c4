"""Writes the same three runs in every way that FormatTests reads, into the folder that is given."""
import datetime
import os
import pickle
import sys

import h5py
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse

os.chdir(sys.argv[1])
runs = np.arange(24.0).reshape(3, 4, 2)  # run, time, channel
x = runs[0]
t = np.arange(4) / 2
u = 100 + x
z = x + 1j * u
long = np.arange(600_000.0).reshape(-1, 3)


def cells(items):
    array = np.empty((len(items), 1), object)
    for i, item in enumerate(items):
        array[i, 0] = item
    return array


for code in "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8".split():
    for order in "<>":
        name = f"{code}-{'little' if order == '<' else 'big'}"
        np.save(f"type-{name}-c.npy", x.astype(order + code))
        np.save(f"type-{name}-f.npy", np.asfortranarray(x.astype(order + code)))
        with h5py.File(f"type-{name}.h5", "w") as file:
            file["x"] = x.astype(order + code)
    if code != "f2":
        scipy.io.savemat(f"type-{code}.mat", {"x": x.astype(code)})
with open("type-version3.npy", "wb") as file:
    np.lib.format.write_array(file, x, version=(3, 0))

np.save("columns.npy", x.T.copy())
np.save("runs.npy", runs)
np.save("runs-f.npy", np.asfortranarray(runs))
np.save("runs-columns.npy", runs.transpose(0, 2, 1).copy())
np.save("complex.npy", z)
np.save("complex-f.npy", np.asfortranarray(z.astype(">c8")))
np.save("state.npy", x[1])
np.save("objects.npy", cells([x, x[:2]]))
np.save("field.npy", np.zeros((2, 3, 4, 5)))
np.save("infinite.npy", np.where(x == 5, np.inf, x))
np.save("long-c.npy", long)
np.save("long-f.npy", np.asfortranarray(long))
np.savez_compressed("long-c.npz", long)
np.savez_compressed("long-f.npz", np.asfortranarray(long))
np.savez("runs.npz", *runs)
np.savez_compressed("complex.npz", z=z)
np.savez("named.npz", t=t, X=x, U=u, note="text")
np.savez("vectors.npz", t=t, a=x[:, 0], b=x[:, 1])
np.savez("shared-time.npz", t=t, X=runs)
np.savez("driven.npz", X=runs, t=np.tile(t, (3, 1)), u=100 + runs[:, :3, 0])
scipy.io.savemat("held-out.mat", {"Y": cells(list(runs)), "T": cells([t] * 3), "Z": cells([x, x])})
np.savetxt("savetxt.txt", np.c_[t, x], header="t a b")
np.savetxt("columns.csv", x.T, delimiter=",")
with open("pickle.npy", "wb") as file:
    pickle.dump(x, file)

for name, compress in ("plain", False), ("zipped", True):
    def save(stem, variables):
        scipy.io.savemat(f"{stem}-{name}.mat", variables, do_compression=compress)

    save("cells", {"Y": cells([run.T for run in runs]), "dt": 0.5, "title": "text"})
    save("struct", {"log": {"t": t, "a": x[:, 0], "b": x[:, 1], "by": "text"}})
    save("structs", {"s": np.array([(t, run) for run in runs], [("t", object), ("x", object)])})
    save("runs", {"R": runs})
    save("complex", {"z": z})
    save("named", {"t": t, "X": x.T, "U": u.T})
    save("long", {"L": long})
scipy.io.savemat("sparse.mat", {"S": scipy.sparse.eye(3).tocsc()})
scipy.io.savemat("version4.mat", {"x": x}, format="4")
deep = x
for _ in range(40):
    deep = cells([deep])
scipy.io.savemat("deep.mat", {"deep": deep})

with h5py.File("groups.h5", "w") as file:
    for number, run in zip((1, 2, 10), runs):
        file[f"run{number}/t"] = t
        file.create_dataset(f"run{number}/x", data=run, compression="gzip", shuffle=True, fletcher32=True)
with h5py.File("runs.h5", "w", libver="latest") as file:
    file.create_dataset("data/runs", data=runs, chunks=(2, 3, 1), compression="lzf")
    file["data/title"] = "text"
with h5py.File("complex.h5", "w") as file:
    file["z"] = z
with h5py.File("long.h5", "w") as file:
    file.create_dataset("L", data=long, chunks=(1000, 2), compression="gzip")
with h5py.File("long-lzf.h5", "w") as file:
    file.create_dataset("L", data=long, compression="lzf", shuffle=True)
with h5py.File("unwritten.h5", "w") as file:
    file.create_dataset("x", shape=(10**11, 4), dtype="f8", chunks=(1000, 4))
with h5py.File("loop.h5", "w") as file:
    group = file.create_group("a")
    group["again"] = group

# MATLAB v7.3: HDF5 behind a 512-byte header, with the axes reversed and cells as references.
with h5py.File("cells-v73.mat", "w", userblock_size=512) as file:
    def add(name, value, kind):
        dataset = file.create_dataset(name, data=value)
        dataset.attrs["MATLAB_class"] = np.bytes_(kind)
        return dataset.ref

    add("Y", np.array([[add(f"#refs#/{i}", run, "double") for i, run in enumerate(runs)]], h5py.ref_dtype), "cell")
    add("title", np.array([[104], [105]], "u2"), "char")
    add("dt", [[0.5]], "double")
with open("cells-v73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")

frame = pd.DataFrame({"t": t, "a": x[:, 0], "b": x[:, 1]})
frame.to_csv("pandas.csv")
frame.to_csv("pandas-german.csv", sep=";", decimal=",", encoding="utf-16")
frame.to_excel("pandas.xlsx")
frame.T.to_csv("pandas-columns.csv")
frame.assign(t=pd.date_range("1970-01-01", periods=4, freq="500ms", tz="UTC")).to_csv("pandas-dates.csv")
with pd.ExcelWriter("runs.xlsx") as writer:
    for number, run in enumerate(runs):
        pd.DataFrame(run, columns=["a", "b"]).to_excel(writer, sheet_name=f"Run {number}", index=False)
for name, start in ("dates", datetime.datetime(1970, 1, 1)), ("clock", None), ("error", None):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes, with no numbers"
    sheet = book.create_sheet("Data")
    for row in ["Rig log"], [], [None, "t", "a", "b"], [None, "s", "m", "m/s"]:
        sheet.append(row)
    for time, (a, b) in zip(t, x):
        stamp = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=time)
        sheet.append([None, stamp if start else stamp.time(), "#DIV/0!" if name == "error" and a == 4 else a, str(b)])
    book.save(f"{name}.xlsx")
