using KoopmanNet.Training;

namespace KoopmanNet.Workflows;

/// <summary>What a <see cref="WorkflowProgress"/> tells of.</summary>
public enum ProgressKind
{
    /// <summary>Something that has happened, worth a line in a log.</summary>
    Notice,

    /// <summary>A reason to doubt the result. Each comes once, and the result lists them all.</summary>
    Warning,

    /// <summary>
    /// How far long work has come. It may come many times a second, and each replaces the one before.
    /// </summary>
    Work,
}

/// <summary>News from a workflow that is running.</summary>
public sealed record WorkflowProgress
{
    internal WorkflowProgress(ProgressKind kind, string message)
    {
        Kind = kind;
        Message = message;
    }

    /// <summary>What it tells of.</summary>
    public ProgressKind Kind { get; }

    /// <summary>A sentence, or the name of the work under way.</summary>
    public string Message { get; }

    /// <summary>The share of the work that is done, from 0 to 1, where that is known.</summary>
    public double? Share { get; internal init; }

    /// <summary>The step and the losses, where the work is the training of a network.</summary>
    public TrainingProgress? Training { get; internal init; }

    /// <summary>A time as roughly as an estimate deserves, such as "40 s", "12 min" or "2.5 h".</summary>
    public static string Describe(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 100 => $"{time.TotalSeconds:F0} s",
            < 6000 => $"{time.TotalMinutes:F0} min",
            _ => $"{time.TotalHours:F1} h",
        };
}
