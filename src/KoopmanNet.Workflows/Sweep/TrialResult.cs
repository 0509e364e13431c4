using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>How a trial ended, in the order of the ranking.</summary>
internal enum TrialStatus
{
    Ok,

    /// <summary>It trained well, but halving has not given it all its steps.</summary>
    Stopped,
    Diverged,
    Failed,
}

/// <summary>A trial to run, by its number, and for how many steps.</summary>
internal sealed record Assignment(int Trial, int Steps);

/// <summary>What is kept of every training.</summary>
/// <param name="Label">The trial's values.</param>
/// <param name="Steps">The steps that it was given.</param>
/// <param name="Status">How it ended.</param>
internal sealed record TrialResult(string Label, int Steps, TrialStatus Status)
{
    public double Mse { get; init; } = double.NaN;

    public double RelativeL2 { get; init; } = double.NaN;

    public double Anae { get; init; } = double.NaN;

    public double Seconds { get; init; }

    /// <summary>The error, or the warnings.</summary>
    public string Message { get; init; } = "";

    /// <summary>Tells whether the data files are still the same.</summary>
    public string Data { get; init; } = "";

    /// <summary>Lower is better: full trainings by their score, then the others by how far they came.</summary>
    public (TrialStatus, int, double) Standing() =>
        (Status, Status == TrialStatus.Stopped ? -Steps : 0, Status <= TrialStatus.Stopped ? Mse : 0);
}

/// <summary>A finished training, as it comes back from any rank.</summary>
internal sealed record TrialOutcome(int Trial, TrialResult Result, PackedFit? Fit);

/// <summary>A fit as it travels between ranks and waits on disk.</summary>
internal sealed record PackedFit(byte[] Model, double Seconds, PackedFit.Course? Training)
{
    public static PackedFit Of(Fit fit)
    {
        using var model = new MemoryStream();
        fit.Model.Save(model);
        return new(
            model.ToArray(),
            fit.Seconds,
            fit.Training is { } t ? new(t.History, t.Steps, t.BestStep, t.Engine, t.StopReason, t.Warnings) : null
        );
    }

    public Fit Unpack(RunConfig config)
    {
        var model = KoopmanModel.Load(new MemoryStream(Model));
        return new(
            model,
            config,
            Seconds,
            Training is not { } t
                ? null
                : new()
                {
                    Model = model,
                    History = t.History,
                    Steps = t.Steps,
                    BestStep = t.BestStep,
                    Engine = t.Engine,
                    StopReason = t.StopReason,
                    Warnings = t.Warnings,
                }
        );
    }

    internal sealed record Course(
        IReadOnlyList<HistoryEntry> History,
        int Steps,
        int BestStep,
        TrainingEngine Engine,
        StopReason StopReason,
        IReadOnlyList<string> Warnings
    );
}
