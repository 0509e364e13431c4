using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Workflows;

/// <summary>How a trial ended, in the order of the ranking.</summary>
public enum TrialStatus
{
    /// <summary>It was fitted in full.</summary>
    Ok,

    /// <summary>It trained well, but halving did not give it all its steps.</summary>
    Stopped,

    /// <summary>Its training broke down, or its forecasts grow far beyond the data.</summary>
    Diverged,

    /// <summary>It could not be fitted.</summary>
    Failed,
}

/// <summary>One choice of values in a sweep, and what came of it: a row of trials.csv.</summary>
public sealed class SweepTrial
{
    private readonly TrialResult result;

    internal SweepTrial(SweepPlan plan, RankedTrial entry)
    {
        result = entry.Result;
        Number = entry.Trial.Number;
        var keys = plan.Parameters.Select(parameter => parameter.Key);
        Values = keys.Zip(entry.Trial.Values.Select(Parameter.Text)).ToDictionary();
    }

    /// <summary>Its place in the order of trying, from 1.</summary>
    public int Number { get; }

    /// <summary>The value of each key that is swept, as a config would have it.</summary>
    public IReadOnlyDictionary<string, string> Values { get; }

    /// <summary>How it ended.</summary>
    public TrialStatus Status => result.Status;

    /// <summary>The mean squared error on the validation data. It is NaN for a trial that failed.</summary>
    public double ValidationMse => result.Mse;

    /// <summary>The time of the fit.</summary>
    public double Seconds => result.Seconds;

    /// <summary>Why it failed, or else its model's warnings.</summary>
    public string Message => result.Message;
}
