using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data.Fields;

public sealed class NetCdfFieldTests(FieldFiles files) : FieldFolder, IClassFixture<FieldFiles>
{
    [SkippableTheory]
    [InlineData("sea.nc", "'sst' on 12 × 16 points (lat, lon), with 20 values masked", 6)]
    [InlineData("sea-classic.nc", "with a step of 6 h", 6)]
    [InlineData("wind.nc", "'u', 'v' on 12 × 16 points", 6)]
    [InlineData("part*.nc", "100 snapshots in 1 run", 6)]
    [InlineData("noleap.nc", "with a step of 1 d", 1)]
    [InlineData("monthly.nc", "with a step of 1 month", 1)]
    [InlineData("station.nc", "with a step of 1 month", 1)]
    [InlineData("ensemble.nc", "'h' on 192 points (east, north)", 1)]
    [InlineData("runs.h5", "300 snapshots in 3 runs", 0.5)]
    [InlineData("steps.h5", "30 snapshots in 1 run", 1)]
    [InlineData("state*.npz", "'u', 'v' on 12 × 16 points", 0.5)]
    public void Init_reads_the_dimensions_and_the_times(string name, string found, double dt)
    {
        Assert.Contains(found, InitAndTrain(files[name]));
        AssertWave(dt);
    }

    [SkippableFact]
    public void The_dimensions_make_it_a_field_without_any_key()
    {
        var data = TrajectoryFile.Read(files["sea.nc"]);
        var latitude = data.Columns.Grid!.Axes[0];
        Assert.Equal(("lat", "degrees_north"), (latitude.Name, latitude.Unit));
        Assert.Equal(Values([Rows], i => 60 - (2 * i[0])), latitude.Coordinates);
        Assert.Equal((Times, 6), (Assert.Single(data).Length, data.Dt));
    }

    // The later files count from other origins, and one in another unit.
    [SkippableTheory]
    [InlineData("sea.nc", "sea-later.nc", 50, "2024-01-13 12:00:00")]
    [InlineData("noleap.nc", "noleap-later.nc", 61, "0001-03-03 00:00:00")]
    [InlineData("monthly.nc", "monthly.nc", 100, "2008-05-01 00:00:00")]
    public void NetCDF_and_NumPy_read_the_forecast_with_its_dates(string name, string start, int step, string date)
    {
        const string Script = """
            import sys, netCDF4, numpy as np
            file, archive = netCDF4.Dataset(sys.argv[1] + ".nc"), np.load(sys.argv[1] + ".npz")
            y, x = np.ogrid[:12, :16]
            t = int(sys.argv[2])
            wave = np.where((y < 4) & (x < 5), np.nan, 0.99**t * np.sin(0.3 * t - 0.5 * x) * np.cos(0.2 * y))
            for sst in file["sst"], archive["sst"], np.load(sys.argv[1] + ".npy"):
                np.testing.assert_allclose(np.asarray(sst[0]), wave, atol=1e-12)
            time = file["time"]
            date = netCDF4.num2date(time[0], time.units, time.calendar)
            print(date, *file["sst"].dimensions, file["lat"].units, archive["lat"][1])
            """;
        InitAndTrain(files[name]);
        foreach (string format in new[] { "nc", "npz", "npy" })
            Succeeds("predict", "@run", "--from", files[start], "--steps", "2", "--out", $"@out.{format}");
        Assert.Equal($"{date} time lat lon degrees_north 58.0", PythonScript.Run(Script, PathOf("out"), $"{step}"));
    }

    [SkippableTheory]
    [InlineData("nc")]
    [InlineData("npz")]
    public void A_monthly_forecast_goes_on_from_an_earlier_one(string format)
    {
        InitAndTrain(files["monthly.nc"]);
        Succeeds("predict", "@run", "--from", files["monthly.nc"], "--steps", "2", "--out", $"@out.{format}");
        Assert.StartsWith(
            "2008-07-01,",
            Succeeds("predict", "@run", "--from", $"@out.{format}", "--steps", "1").Lines[1]
        );
    }

    [SkippableFact]
    public void A_vector_called_u_drives_the_field()
    {
        InitAndTrain(files["driven.npz"]);
        Save("u\n2\n0\n", "inputs.csv");
        Succeeds("predict", "@run", "--steps", "2", "--inputs", "@inputs.csv", "--out", "@out.npy");
        var expected = Values([2, Rows, Columns], i => 2 * Math.Pow(0.9, i[0]) * Wave(0, i[1], i[2]));
        AssertClose(expected, Load("out.npy").Values);
    }

    [SkippableFact]
    public void A_grid_over_another_region_is_refused()
    {
        InitAndTrain(files["sea.nc"]);
        Assert.Contains("The coordinates 'lat'", Refuses("evaluate", "@run", files["sea-elsewhere.nc"]));
    }

    [Theory]
    [InlineData("hours since 1970-01-02", null, 86400)]
    [InlineData("seconds since 1970-1-1 06:00:00 -6:00", null, 43200)]
    [InlineData("days since 2000-03-01T00:00:00Z", "proleptic_gregorian", 11017 * 86400.0)]
    [InlineData("days since 1971-03-01", "noleap", 424 * 86400.0)]
    [InlineData("days since 1971-03-01", "360_day", 420 * 86400.0)]
    // The standard calendar is Julian there, and two days ahead of the Gregorian.
    [InlineData("hours since 1-1-1 00:00:0.0", "standard", -719164 * 86400.0)]
    public void An_origin_is_counted_in_its_own_calendar(string units, string? calendar, double seconds) =>
        Assert.Equal(seconds, CfClock.Parse(new(units, calendar))!.Start);
}
