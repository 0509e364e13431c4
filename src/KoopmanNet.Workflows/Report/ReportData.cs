using System.Collections.Concurrent;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>
/// The data that a report's figures are of: the test data, or else the validation data, or else the training data.
/// </summary>
internal sealed class ReportData
{
    /// <summary>The most windows that are looked at, so that large data costs no more than small.</summary>
    public const int MaxWindows = 200;

    /// <summary>The most numbers in all those windows together.</summary>
    public const int MaxValues = 2_000_000;

    private readonly DataSplit split;
    private readonly KoopmanModel model;
    private readonly ConcurrentDictionary<KoopmanModel, LeadTimeErrors?> leadTimes = [];

    public ReportData(DataSplit split, EvaluationConfig evaluation, KoopmanModel model)
    {
        this.split = split;
        this.model = model;
        var heldOut = split.Test ?? split.Validation;
        Runs = heldOut ?? split.Train;
        IsHeldOut = heldOut is not null;
        Options = IsHeldOut ? evaluation.ToOptions() : evaluation.ForTraining(split.Train);
        Part = split switch
        {
            { Test: not null } => "test",
            { Validation: not null } => "validation",
            _ => "training",
        };
    }

    /// <summary>What the data is called: test, validation or training.</summary>
    public string Part { get; }

    public bool IsHeldOut { get; }

    public Trajectories Runs { get; }

    /// <summary>How the data is scored.</summary>
    public EvaluationOptions Options { get; }

    /// <summary>Where the runs are only a sample of a streamed part, the floor's scores on all of that part.</summary>
    public Scores? WholeFloor { get; init; }

    /// <summary>Likewise the model's, where the part is the training data.</summary>
    public Scores? WholeScores { get; init; }

    public bool IsSingleStates => Options.Mode == EvaluationMode.States;

    public bool IsSimulation => Options.Mode == EvaluationMode.Simulation;

    public IReadOnlyList<string> Channels => Runs.Columns.States;

    /// <summary>Whether there are too many channels to draw one by one.</summary>
    public bool IsWide => Channels.Count > DictionaryOptions.Narrow;

    /// <summary>How the data is drawn as pictures, if it is a field of two or more dimensions.</summary>
    public FieldView? Field => field ??= FieldView.Of(Runs.Columns.Grid);

    public string TimeLabel
    {
        get
        {
            string name = Runs.Columns.Time ?? "t";
            return Runs.Columns.TimeUnit is { } unit && Dates is null ? $"{name} ({unit})" : name;
        }
    }

    public Axis TimeAxis => new(TimeLabel) { Dates = Dates };

    /// <summary>Null where the index is not dates.</summary>
    private DateScale? Dates => DateScale.Of(Runs.Columns);

    /// <summary>A sample of the scored windows, evenly spread.</summary>
    public ScoredWindow[] Windows => field ??= SampleWindows();

    /// <summary>Those of the training data.</summary>
    public ChannelScales Scales
    {
        get => field ??= ChannelScales.Of(split.Train);
        init;
    }

    /// <summary>The floor, on this data.</summary>
    public Floor Floor
    {
        get => field ??= WholeFloor is null ? Floor.Of(model, Runs, Options, Scales) : new Floor(WholeFloor);
        init;
    }

    /// <summary>An index as a date where it is one, and else as a number.</summary>
    public string TimeText(double index) => Dates?.TryFormat(index) ?? $"{index:G10}";

    /// <summary>A fit's scores on this data.</summary>
    public Scores ScoresOf(Fit fit) =>
        fit.Test ?? fit.Validation ?? WholeScores ?? Evaluator.Score(fit.Model, Runs, Options);

    /// <summary>Null unless the data is whole held-out runs of evenly spaced rows.</summary>
    public LeadTimeErrors? LeadTimesOf(KoopmanModel scored)
    {
        if (!IsHeldOut || WholeFloor is not null)
            return null;
        return leadTimes.GetOrAdd(scored, _ => LeadTimeErrors.Of(scored, Runs, Options, Scales));
    }

    /// <summary>A warning for each held-out part that does not move.</summary>
    public IEnumerable<string> MotionWarnings() =>
        IsSingleStates || WholeFloor is not null ? [] : HeldOutMotion.Warnings(split, Scales);

    /// <summary>An axis on which the values 0, 1 and so on stand for these channels.</summary>
    public Axis ChannelAxis(int[] channels) =>
        new("channel") { Categories = [.. channels.Select(channel => Channels[channel])] };

    private ScoredWindow[] SampleWindows()
    {
        int steps = IsSimulation ? Runs.Max(run => run.Length) : Options.Horizon ?? 1;
        int count = (int)Math.Clamp(MaxValues / ((long)Channels.Count * steps), 1, MaxWindows);
        return [.. ScoredWindow.Of(model, Runs, Options, count)];
    }
}
