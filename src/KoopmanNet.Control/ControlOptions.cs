using System.Collections.ObjectModel;

namespace KoopmanNet.Control;

/// <summary>
/// What a <see cref="PredictiveController"/> aims for. Over the horizon it minimises
/// <code>Σ track · (x − reference)² + effort · u² + rate · (u − the u before)²</code>
/// States and inputs go by the model's names for them, and all numbers are in the data's own units.
/// </summary>
public sealed record ControlOptions
{
    /// <summary>How many steps are planned ahead.</summary>
    public int Horizon { get; init; } = 25;

    /// <summary>The weight on the squared error of each state that is to follow the reference.</summary>
    public required IReadOnlyDictionary<string, double> Track { get; init; }

    /// <summary>Weights on squared inputs. They pull an input towards zero, at the price of a steady error.</summary>
    public IReadOnlyDictionary<string, double> Effort { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Weights on the squared change of inputs from one step to the next.</summary>
    public IReadOnlyDictionary<string, double> Rate { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Hard limits on inputs, and soft limits on states. An end may be infinite.</summary>
    public IReadOnlyDictionary<string, (double Lower, double Upper)> Limits { get; init; } =
        ReadOnlyDictionary<string, (double, double)>.Empty;

    /// <summary>Hard limits on the change of inputs in one step, such as (−0.1, 0.1).</summary>
    public IReadOnlyDictionary<string, (double Lower, double Upper)> RateLimits { get; init; } =
        ReadOnlyDictionary<string, (double, double)>.Empty;

    /// <summary>The inputs before the loop starts. The default is zero, or the limit that is nearest to it.</summary>
    public IReadOnlyDictionary<string, double> Initial { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>
    /// The most times in one step that the model is linearised. With 1, a step that moves the plan only a little makes
    /// do with the last linearisation.
    /// </summary>
    public int Iterations { get; init; } = 1;

    /// <summary>
    /// About how many steps the model's errors are averaged over, to correct its forecasts and so remove a steady
    /// offset. The default is the horizon. With 0 nothing is corrected.
    /// </summary>
    public int? OffsetSteps { get; init; }
}
