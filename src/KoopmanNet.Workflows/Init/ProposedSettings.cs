using KoopmanNet.Data;
using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Init;

/// <summary>Chooses the settings that suit a surveyed file, and checks that training would accept them.</summary>
internal sealed class ProposedSettings
{
    // With fewer rows a network has too little to learn from.
    private const int FewestNeuralRows = 500;

    // Shorter runs leave too little to choose delays on, once their first rows have gone to the warm-up.
    private const int FewestSimulatedRows = 20;

    // More outputs than this are a field, for which a subspace fit is too large.
    private const int MostPlantOutputs = 100;

    // A longer list of states helps nobody.
    private const int MostListedStates = 24;

    private static readonly SplitSetting ValidationOnly = new(Validation: 0.15, Test: 0);

    private readonly Trajectories data;
    private readonly List<string> findings = [];

    /// <summary>Makes the choices. <paramref name="given"/> holds the user's keys, with the files in full.</summary>
    public ProposedSettings(FileSurvey survey, DataConfig given)
    {
        data = survey.Data;
        DataChecks.RequireDynamics(data);
        var config = new RunConfig { Data = DataSection(survey, given), Model = ModelSection(data) };
        // A test file alone would leave nothing on which to choose the model.
        if (given is { Test: not null, Validation: null, Split: null })
            config = config with { Data = config.Data with { Split = ValidationOnly } };
        if (IsPlant)
            config = ForPlant(config, splitIsGiven: given.Split is not null);
        config = WithAngles(config);
        if (IsUnforced)
            config = ForUnforced(config, splitIsGiven: given.Split is not null);
        if (DataSummary.IsEven(data))
            config = config with { Evaluation = config.Evaluation with { ReencodeEvery = ReencodingSetting.Auto } };
        Config = Accepted(config, splitIsGiven: given.Split is not null);
    }

    public RunConfig Config { get; }

    /// <summary>The reasons for choices that a user might not expect.</summary>
    public IReadOnlyList<string> Findings => findings;

    private bool IsPlant =>
        data.Columns is { Inputs.Count: > 0, Grid: null }
        && DataSummary.IsEven(data)
        && data.Grid.Runs.Any(run => run.X.Rows >= FewestSimulatedRows);

    private bool IsUnforced =>
        Motion.Suits(data)
        && data.Columns is { Grid: null, States.Count: <= MostPlantOutputs }
        && data.Grid.Runs.Any(run => run.X.Rows >= FewestSimulatedRows);

    private RunConfig WithAngles(RunConfig config)
    {
        if (WrapDetection.Find(data) is not [_, ..] angles)
            return config;
        string names = Wording.List(angles.Select(angle => Wording.Quote(angle.Name)), MostListedStates);
        findings.Add($"The jumps of {names} are those of an angle that wraps. If not, remove model.angles.");
        return config.WithModel(model => model with { Angles = angles });
    }

    /// <summary>
    /// Training chooses the model. The tails that are held out of a few long runs should hold a whole cycle.
    /// </summary>
    private RunConfig ForUnforced(RunConfig config, bool splitIsGiven)
    {
        const double RowsInCycles = 1.2;
        double[] shares = [SplitSetting.Usual.Validation, 0.15, 0.2];
        config = config with
        {
            Model = new() { Angles = config.Model.Angles },
            Auto = AutoKeys.WithoutInputs,
        };
        bool holdsOutTails = data.Count < SplitRule.ManyRuns && config.Data is { Validation: null, Test: null };
        if (splitIsGiven || !holdsOutTails)
            return config;
        if (Motion.Of(data, config.Model).TimeScale is not { Kind: TimeScaleKind.Cycle, Steps: var cycle })
            return config;

        int longest = data.Max(run => run.Length);
        double share = shares.FirstOrDefault(share => share * longest >= RowsInCycles * cycle, shares[0]);
        if (share == shares[0])
            return config;
        findings.Add($"The data has a cycle of about {cycle} rows, so data.split holds out enough for a whole one.");
        return config with { Data = config.Data with { Split = new(Validation: share, Test: share) } };
    }

    /// <summary>A plant is judged by simulation, and training chooses the kind and the form of its model.</summary>
    private RunConfig ForPlant(RunConfig config, bool splitIsGiven)
    {
        bool isScarce = DataSummary.Rows(data) < Folds.FewestRowsForOneSplit;
        if (isScarce && !splitIsGiven && config.Data.Validation is null)
        {
            var split = SplitSetting.Usual with { Validation = 0 };
            config = config with { Data = config.Data with { Split = config.Data.HasTest ? default : split } };
            findings.Add("There are few rows, so none are set aside for validation: training cross-validates instead.");
        }
        bool isWide = data.Columns.States.Count > MostPlantOutputs;
        return config with
        {
            Model = isWide ? config.Model : new(),
            Evaluation = new() { Mode = EvaluationMode.Simulation },
            Auto = isWide ? AutoKeys.OfPlant.Remove(AutoKeys.Observables) : AutoKeys.OfPlant,
        };
    }

    /// <summary>Data that is too short to score is not held out. Any other refusal is the user's to settle.</summary>
    private RunConfig Accepted(RunConfig config, bool splitIsGiven)
    {
        try
        {
            Check(config);
            return config;
        }
        catch (KoopmanException) when (!splitIsGiven)
        {
            var unsplit = config with { Data = config.Data with { Split = default(SplitSetting) } };
            Check(unsplit);
            findings.Add("The runs are too short to hold a part of them out, so data.split is none.");
            return unsplit;
        }
    }

    private void Check(RunConfig config)
    {
        var shares = config.Data.Split ?? SplitSetting.Usual;
        var split = config.Data is { Validation: null, Test: null }
            ? data.Split(shares.Validation, shares.Test)
            : DataLoader.Load(config.Data, 0);
        DataChecks.RequireParts(split);
        Fitter.Resolve(config.Settled(), split);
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
            Inputs = found.Inputs,
            States = found.States ?? (states.Count <= MostListedStates && !found.IsField ? states : null),
            Variable = found.Variable,
            Sheet = found.Sheet,
            SnapshotsAreColumns = found.SnapshotsAreColumns,
            TimeAxis = found.TimeAxis,
            RunAxis = found.RunAxis,
            FilesAreSnapshots = found.FilesAreSnapshots ? true : given.FilesAreSnapshots,
            Coordinates = found.Coordinates,
            RunLength = found.RunLength,
            DateOrder = found.DateOrder,
            Calendar = found.Calendar,
            TimeUnit = found.TimeUnit,
            Missing = MissingCodes(found),
            SkipEvents = found.SkipEvents,
            Tag = found.Tag,
            Value = found.Value,
            Resample = found.Resample,
        };
    }

    private static MissingCode[]? MissingCodes(ReadOptions found)
    {
        if (found.Missing is null)
            return null;
        var words = (found.MissingWords ?? []).Select(word => new MissingCode(Word: word));
        return [.. found.Missing.Select(number => new MissingCode(Number: number)), .. words];
    }

    private static ModelConfig ModelSection(Trajectories data)
    {
        long rows = DataSummary.Rows(data);
        if (!DataSummary.IsEven(data))
            return new() { Observables = ObservableKind.Linear, Solver = DmdSolver.Optimized };
        if (data.Columns.Grid is not null)
            return new() { Observables = ObservableKind.Linear, Rank = FieldRank.For(rows, data.Columns.States.Count) };
        if (Math.Min(rows, data.Columns.States.Count) > Limits.Features)
            return new() { Observables = ObservableKind.Linear, Rank = 50 };
        return new() { Observables = rows < FewestNeuralRows ? ObservableKind.Linear : ObservableKind.Neural };
    }
}
