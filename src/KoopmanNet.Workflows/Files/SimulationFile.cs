using System.Globalization;
using KoopmanNet.Data;
using KoopmanNet.Storage;

namespace KoopmanNet.Workflows.Files;

/// <summary>The CSV file that holds runs of a built-in system.</summary>
internal static class SimulationFile
{
    public static OutputKind Kind { get; } = new("a simulation", IsSimulation);

    public static void Write(string path, Trajectories runs) => AtomicFile.Write(path, stream =>
        {
            using var text = new StreamWriter(stream, bufferSize: 1 << 16);
            var csv = new CsvOutput(text);
            foreach (string? name in Header(runs.Columns))
                csv.Text(name);
            csv.EndRow();
            foreach (var run in runs)
                WriteRun(csv, run);
        });

    private static string?[] Header(ColumnNames columns) =>
        [columns.Trajectory, columns.Time, .. columns.States, .. columns.Inputs];

    private static void WriteRun(CsvOutput csv, Trajectory run)
    {
        for (int row = 0; row < run.Length; row++)
        {
            csv.Text(run.Name).Number(run.T![row]);
            foreach (double value in run.X.Row(row))
                csv.Number(value);
            foreach (double value in run.U.Row(row))
                csv.Number(value);
            csv.EndRow();
        }
    }

    /// <summary>
    /// A simulation carries no mark, and measurements may have the same columns. So the whole file must be laid out as
    /// one: a built-in system's header, then whole runs numbered from 0 at its times, with numbers as we write them.
    /// </summary>
    private static bool IsSimulation(string path)
    {
        string start = FileStart.Text(path);
        if (!start.StartsWith("run,t,", StringComparison.Ordinal))
            return false;
        return Systems
            .Names.Select(name => Systems.Simulate(name, trajectories: 1))
            .Where(sample =>
                start.StartsWith(string.Join(',', Header(sample.Columns)) + '\n', StringComparison.Ordinal)
            )
            .Any(sample => HasRunsLike(sample[0], path));
    }

    private static bool HasRunsLike(Trajectory sample, string path)
    {
        long rows = 0;
        foreach (string line in File.ReadLines(path).Skip(1))
        {
            string[] cells = line.Split(',');
            var (run, row) = Math.DivRem(rows, sample.Length);
            bool fits =
                cells.Length == 2 + sample.X.Cols + sample.U.Cols
                && cells[0] == Text(run)
                && cells[1] == Text(sample.T![row])
                && cells.Skip(2).All(IsOurNumber);
            if (!fits)
                return false;
            rows++;
        }
        return rows > 0 && rows % sample.Length == 0;
    }

    private static bool IsOurNumber(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && cell == Text(value);

    private static string Text(double value) => value.ToString(CultureInfo.InvariantCulture);
}
