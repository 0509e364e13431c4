using System.Collections.ObjectModel;
using System.ComponentModel;
using KoopmanNet.Control;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Config;

/// <summary>The `control` section.</summary>
internal sealed record ControlConfig
{
    private static readonly ControlOptions Defaults = new() { Track = ReadOnlyDictionary<string, double>.Empty };

    [Description("How many steps are planned ahead.")]
    public int Horizon { get; init; } = Defaults.Horizon;

    [Description("The states that follow the reference, each with the weight on its squared error, as in {y: 1}.")]
    public IReadOnlyDictionary<string, double>? Track { get; init; }

    [Description("Weights on squared inputs. They pull an input towards zero, at the price of a steady error.")]
    public IReadOnlyDictionary<string, double>? Effort { get; init; }

    [Description("Weights on the squared change of inputs from one step to the next.")]
    public IReadOnlyDictionary<string, double>? Rate { get; init; }

    [Description("Hard limits on inputs and soft limits on states, as in {u: [-2, 2]}.")]
    public IReadOnlyDictionary<string, (double Lower, double Upper)>? Limits { get; init; }

    [Description("Hard limits on the change of inputs in one step, as in {u: [-0.1, 0.1]}.")]
    public IReadOnlyDictionary<string, (double Lower, double Upper)>? RateLimits { get; init; }

    [Description("The inputs before the loop starts. The default is zero, or the limit that is nearest to it.")]
    public IReadOnlyDictionary<string, double>? Initial { get; init; }

    [Description("The most times in one step that the model is linearised. With 1, a small move reuses the last.")]
    public int Iterations { get; init; } = Defaults.Iterations;

    [Description(
        "About how many steps the model's errors are averaged over, to remove a steady offset. "
            + "The default is the horizon; 0 corrects nothing."
    )]
    public int? OffsetSteps { get; init; }

    /// <summary>With the names spelled as in the model, where they differ only in case, spaces or unit.</summary>
    public ControlOptions ToOptions(ColumnNames model) =>
        new()
        {
            Horizon = Horizon,
            Track = Respelled(Track, model.States),
            Effort = Respelled(Effort, model.Inputs),
            Rate = Respelled(Rate, model.Inputs),
            Limits = Respelled(Limits, [.. model.States, .. model.Inputs]),
            RateLimits = Respelled(RateLimits, model.Inputs),
            Initial = Respelled(Initial, model.Inputs),
            Iterations = Iterations,
            OffsetSteps = OffsetSteps,
        };

    private static Dictionary<string, T> Respelled<T>(
        IReadOnlyDictionary<string, T>? given,
        IReadOnlyList<string> names
    )
    {
        var index = new NameIndex(names);
        Dictionary<string, T> values = [];
        foreach (var (key, value) in given ?? ReadOnlyDictionary<string, T>.Empty)
        {
            string name = index.Find(key) is [var place] ? names[place] : key;
            if (!values.TryAdd(name, value))
                throw new KoopmanException($"{Wording.Quote(name)} is given twice in one key. Keep one.");
        }
        return values;
    }
}
