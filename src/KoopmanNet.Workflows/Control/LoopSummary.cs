using KoopmanNet.Control;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Control;

/// <summary>How well a simulated loop did, in numbers and in words.</summary>
internal sealed class LoopSummary(SimulatedLoop loop)
{
    private readonly ControlOptions options = loop.Setup.Options;

    /// <summary>
    /// What the controller minimises, but for the soft limits, summed over the loop. The first row's error is left
    /// out, since no input can change it.
    /// </summary>
    public double Cost =>
        Tracked.Sum(name => options.Track[name] * SumOfSquares(Errors(name).Skip(1)))
        + options.Effort.Sum(weight => weight.Value * SumOfSquares(loop.Column(weight.Key)))
        + options.Rate.Sum(weight => weight.Value * SumOfSquares(Changes(weight.Key)));

    /// <summary>A warning for each kind of trouble that the controller reported.</summary>
    public IEnumerable<string> Troubles =>
        from trouble in StatusWords.Troubles
        let count = loop.Statuses.Count(status => status.HasFlag(trouble.Flag))
        where count > 0
        select $"In {Wording.Count(count, "step")}, {trouble.Meaning}.";

    private IReadOnlyList<string> Tracked => loop.Setup.Reference.Names;

    /// <summary>How far a state or an input went beyond its limits at most.</summary>
    public double LargestExcess(string name) =>
        options.Limits.TryGetValue(name, out var limits)
            ? loop.Column(name).Max(value => Math.Abs(value - Math.Clamp(value, limits.Lower, limits.Upper)))
            : 0;

    public IEnumerable<string> Sentences()
    {
        var errors = Tracked.Select(name => $"{name} followed its reference with an rms error of {Rms(name):G3}");
        yield return $"Over {loop.Steps:N0} steps, {string.Join(", and ", errors)}.";
        foreach (string name in options.Limits.Keys)
        {
            double excess = LargestExcess(name);
            yield return excess > 0 ? $"{name} passed its limits by at most {excess:G3}." : $"{name} kept its limits.";
        }
        yield return $"The cost was {Cost:G5}. A step took {1e3 * loop.Seconds.Average():G2} ms on average, "
            + $"and {1e3 * loop.Seconds.Max():G2} ms at most.";
    }

    /// <summary>A header, and a row for each state and input.</summary>
    public IEnumerable<string[]> Table()
    {
        yield return ["", "lowest", "highest", "limits", "rms error", "last error"];
        foreach (string name in loop.System.States.Concat(loop.System.Inputs))
        {
            double[] values = loop.Column(name);
            string limits = options.Limits.TryGetValue(name, out var ends) ? $"{ends.Lower:G4} to {ends.Upper:G4}" : "";
            string[] errors = Tracked.Contains(name) ? [$"{Rms(name):G3}", $"{Errors(name)[^1]:G3}"] : ["", ""];
            yield return [name, $"{values.Min():G4}", $"{values.Max():G4}", limits, .. errors];
        }
    }

    public string ToText() => string.Join('\n', Sentences()) + "\n\n" + TextTable.Format(Table());

    /// <summary>The change of an input at each step, the first from the initial input.</summary>
    public double[] Changes(string name)
    {
        double[] values = loop.Column(name);
        double initial = options.Initial.GetValueOrDefault(name);
        if (options.Limits.TryGetValue(name, out var limits))
            initial = Math.Clamp(initial, limits.Lower, limits.Upper);
        return [.. values.Zip(values.Prepend(initial), (value, before) => value - before)];
    }

    private static double SumOfSquares(IEnumerable<double> values) => values.Sum(value => value * value);

    private double Rms(string name) => Math.Sqrt(SumOfSquares(Errors(name)) / loop.Steps);

    /// <summary>The measurement less the reference, the short way round for an angle.</summary>
    private double[] Errors(string name)
    {
        var model = loop.Setup.Model;
        double turn = model.GetTurns()[model.Columns.States.ToList().IndexOf(name)];
        var errors = loop.Column(name).Zip(loop.Wanted(name), (value, wanted) => value - wanted);
        return [.. errors.Select(error => turn > 0 ? Math.IEEERemainder(error, turn) : error)];
    }
}
