using KoopmanNet.Data;
using Parquet;
using Parquet.Schema;

namespace KoopmanNet.Tests.Data;

public class ParquetTests : DataFolder
{
    [Fact]
    public async Task Row_groups_types_nulls_and_dates_read_as_CSV_does()
    {
        DataField run = new DataField<string>("run"),
            time = new DateTimeDataField("t", DateTimeFormat.DateAndTime),
            x = new DataField<double?>("x"),
            y = new DataField<float>("y");
        DataField u = new DataField<int>("u"),
            index = new DataField<long>("__index_level_0__");
        await using (var stream = File.Create(PathOf("data.parquet")))
        await using (var writer = await ParquetWriter.CreateAsync(new(run, time, x, y, u, index), stream))
        {
            foreach (int first in (int[])[0, 3])
            {
                int[] rows = [first, first + 1, first + 2];
                using var group = writer.CreateRowGroup();
                await group.WriteAsync(run, [.. rows.Select(row => row < 4 ? "a" : "b")]);
                await group.WriteAsync<DateTime>(
                    time,
                    rows.Select(row => DateTime.UnixEpoch.AddSeconds(row / 2.0)).ToArray()
                );
                await group.WriteAsync<double>(x, rows.Select(row => row == 1 ? null : (double?)(row + 0.1)).ToArray());
                await group.WriteAsync<float>(y, rows.Select(row => row * 0.25f).ToArray());
                await group.WriteAsync<int>(u, rows);
                await group.WriteAsync<long>(index, rows.Select(row => (long)row).ToArray());
            }
        }
        var options = new ReadOptions
        {
            Time = "t",
            Trajectory = "run",
            Inputs = ["u"],
        };
        var data = TrajectoryFile.Read(PathOf("data.parquet"), options);
        Assert.Equal(
            Show(
                Read(
                    "run,t,x,y,u\na,0,0.1,0,0\na,0.5,,0.25,1\na,1,2.1,0.5,2\na,1.5,3.1,0.75,3\nb,2,4.1,1,4\n"
                        + "b,2.5,5.1,1.25,5\n",
                    options
                )
            ),
            Show(data)
        );
        Assert.Equal("s", data.Columns.TimeUnit);
        Assert.Contains(
            "one number in each row",
            Refusal(() => TrajectoryFile.Read(PathOf("data.parquet"), new() { States = ["run"] }))
        );
        Assert.Contains(
            "damaged",
            Refusal(() => TrajectoryFile.Read(Save(File.ReadAllBytes(PathOf("data.parquet"))[..^20], "short.parquet")))
        );
    }
}
