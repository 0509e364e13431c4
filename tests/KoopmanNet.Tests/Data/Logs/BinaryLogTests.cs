namespace KoopmanNet.Tests.Data.Logs;

/// <summary>Logs as h5py, netCDF4 and PyArrow save them, each through init and train.</summary>
public class BinaryLogTests : LogFolder
{
    private const string Prelude = """
        import os, sys
        import numpy as np
        os.chdir(sys.argv[1])
        k = np.arange(300)
        z = np.exp((-0.01 + 0.1j * np.pi) * k)
        a, b = z.real, z.imag

        """;

    [SkippableFact]
    public void Hdf5_layouts_give_the_system()
    {
        const string Script = """
            import h5py
            X = np.c_[a, b]
            with h5py.File("bounded.h5", "w", libver="latest") as file:
                file.create_dataset("X", data=X, chunks=(50, 1), maxshape=(None, 8))
            with h5py.File("lzf.h5", "w", libver="earliest") as file:
                file.create_dataset("X", data=X, chunks=(50, 2), compression="lzf")
            with h5py.File("userblock.h5", "w", userblock_size=1024) as file:
                file["X"] = X
            """;
        PythonScript.Run(Prelude + Script, Folder);
        Assert.All(["bounded.h5", "lzf.h5", "userblock.h5"], name => Gives(name, dt: 1));
    }

    [SkippableFact]
    public void NetCdf_attributes_apply()
    {
        const string Script = """
            import netCDF4
            def write(name, format="NETCDF4", type="f8", hole=None, **attributes):
                with netCDF4.Dataset(name, "w", format=format) as file:
                    file.createDimension("time", len(k))
                    file.createVariable("time", "f8", "time")[:] = k / 20
                    for label, values in (("a", a), ("b", b)):
                        variable = file.createVariable(label, type, "time", fill_value=-32767)
                        variable.setncatts(attributes)
                        variable[:] = np.ma.masked_where(k == hole, values)
            write("packed.nc", type="i4", scale_factor=1e-9, add_offset=0.5)
            write("fill.nc", hole=50)
            write("classic.nc", format="NETCDF3_CLASSIC")
            """;
        PythonScript.Run(Prelude + Script, Folder);
        Assert.All(["packed.nc", "fill.nc", "classic.nc"], name => Gives(name, dt: 0.05));
    }

    [SkippableFact]
    public void Parquet_types_and_indexes_give_the_system()
    {
        const string Script = """
            import json
            import pyarrow as pa, pyarrow.parquet as pq
            def write(name, metadata=None, **columns):
                table = pa.table({"a": a, "b": b} | columns).replace_schema_metadata(metadata)
                pq.write_table(table, name, data_page_version="2.0")
            write("duration.parquet", t=pa.array(k * 2 * 10**9, pa.duration("ns")))
            index = {"kind": "range", "name": "t", "start": 0, "stop": 1500, "step": 5}
            write("range.parquet", {"pandas": json.dumps({"index_columns": [index]})})
            write("runs.parquet", run=np.uint64(2**63) + (k // 75).astype("u8"), t=k % 75 / 20)
            write("half.parquet", t=k / 20, h=np.zeros(len(k), "f2"))
            valve = np.random.default_rng(0).random(len(k)) < 0.5
            driven = np.convolve(valve, z)[:len(k) - 1]
            driven = np.r_[0, driven] + z
            write("valve.parquet", t=k / 20, a=driven.real, b=driven.imag, valve=valve)
            write("words.parquet", t=k / 20, a=driven.real, b=driven.imag, valve=np.where(valve, "OPEN", "CLOSED"))
            """;
        PythonScript.RunInConda(Prelude + Script, Folder);
        Gives("duration.parquet", dt: 2);
        Gives("range.parquet", dt: 5);
        Gives("half.parquet", dt: 0.05);
        Assert.Contains("in 4 runs", Gives("runs.parquet", dt: 0.05));
        Assert.All(["valve.parquet", "words.parquet"], name =>
            Assert.Contains("input: 'valve'", Gives(name, dt: 0.05))
        );
    }

    private string Gives(string name, double dt)
    {
        string said = InitOn(PathOf(name));
        HasRotation(Train(), dt);
        return said;
    }
}
