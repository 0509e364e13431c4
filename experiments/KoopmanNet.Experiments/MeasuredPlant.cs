using KoopmanNet.Data;

namespace KoopmanNet.Experiments;

/// <summary>A public benchmark of nonlinear system identification, and how its literature scores it.</summary>
/// <param name="Name">Its folder in the public data, and its config in configs/.</param>
/// <param name="WarmUp">The first rows of a test run, which a simulation may see.</param>
/// <param name="Unit">The unit of the printed errors.</param>
/// <param name="PerDataUnit">How many of those make the data's own unit.</param>
internal sealed record MeasuredPlant(string Name, int WarmUp, string Unit, double PerDataUnit = 1)
{
    public static IReadOnlyList<MeasuredPlant> All { get; } =
    [
        new("silverbox", WarmUp: 50, "mV", PerDataUnit: 1000) { ScoresEachRun = true },
        new("wiener-hammerstein", WarmUp: 50, "mV", PerDataUnit: 1000),
        new("cascaded-tanks", WarmUp: 50, "V"),
        new("emps", WarmUp: 20, "mm", PerDataUnit: 1000),
        new("steering-mirror", WarmUp: 100, "µm") { IsArchive = true },
    ];

    /// <summary>Whether each test run has a figure of its own, rather than one mean.</summary>
    private bool ScoresEachRun { get; init; }

    private bool IsArchive { get; init; }

    public string FileOf(string part, string folder) =>
        Path.GetFullPath(Path.Combine(folder, Name, part + (IsArchive ? ".npz" : ".csv")));

    /// <summary>The RMSE of one simulation of each whole test run, as the mean over the outputs.</summary>
    public double[] Errors(KoopmanModel model, string folder)
    {
        var options = new ReadOptions
        {
            Inputs = ["u"],
            States = IsArchive ? null : ["y"],
            Time = IsArchive ? null : "t",
            Trajectory = ScoresEachRun ? "run" : null,
            Variable = IsArchive ? "y" : null,
            SnapshotsAreColumns = IsArchive ? false : null,
        };
        var test = TrajectoryFile.Read(FileOf("test", folder), options);
        var simulation = new EvaluationOptions { Mode = EvaluationMode.Simulation, WarmUp = WarmUp };
        double[] errors = [.. test.Select(ErrorOf)];
        return ScoresEachRun ? errors : [errors.Average()];

        double ErrorOf(Trajectory run) =>
            PerDataUnit * Evaluator.Score(model, new([run], model.Dt, model.Columns), simulation).Rmse.Average();
    }
}
