using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Init;

/// <summary>Chooses the settings that suit a surveyed file.</summary>
internal static class ProposedSettings
{
    // With fewer rows a network has too little to learn from.
    private const int FewestNeuralRows = 500;

    // A longer list of states helps nobody.
    private const int MostListedStates = 24;

    /// <summary>The settings that differ from the defaults.</summary>
    public static RunConfig For(FileSurvey survey, DataConfig given)
    {
        var data = survey.Data;
        if (data.All(run => run.Length < 2))
        {
            throw new KoopmanException(
                "No run has two rows, so there are no dynamics to learn. Check the file; "
                    + "if it is laid out otherwise, say how, as in --set data.snapshots_are_columns=true."
            );
        }
        var config = new RunConfig { Data = DataSection(survey, given), Model = ModelSection(data) };
        try
        {
            Fitter.Resolve(config, data.Split());
            return config;
        }
        catch (KoopmanException)
        {
            // Held-out data that is too short to score is not held out.
            return config with { Data = config.Data with { Split = default(SplitSetting) } };
        }
    }

    private static DataConfig DataSection(FileSurvey survey, DataConfig given)
    {
        var found = survey.Options;
        var states = survey.Data.Columns.States;
        return given with
        {
            Time = found.Time,
            Dt = found.Dt,
            Trajectory = found.Trajectory,
            States = found.States ?? (states.Count <= MostListedStates ? states : null),
            Variable = found.Variable,
            Sheet = found.Sheet,
            SnapshotsAreColumns = found.SnapshotsAreColumns,
            RunLength = found.RunLength,
            DateOrder = found.DateOrder,
        };
    }

    private static ModelConfig ModelSection(Trajectories data)
    {
        long rows = DataSummary.Rows(data);
        if (!DataSummary.IsEven(data))
            return new() { Observables = ObservableKind.Linear, Solver = DmdSolver.Optimized };
        if (Math.Min(rows, data.Columns.States.Count) > Limits.Features)
            return new() { Observables = ObservableKind.Linear, Rank = 50 };
        return new() { Observables = rows < FewestNeuralRows ? ObservableKind.Linear : ObservableKind.Neural };
    }
}
