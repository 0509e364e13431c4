using static System.FormattableString;

namespace KoopmanNet.Control;

/// <summary>A model with <see cref="ControlOptions"/> that are checked against it, and put in its order.</summary>
internal sealed class ControlProblem
{
    // The program is dense, so a step's time grows with the cube of the first, and its memory with the others.
    private const int MostPlannedInputs = 500;
    private const int MostStateLimits = 2000;
    private const int MostDerivatives = 20_000_000;
    private const int MostIterations = 100;

    private readonly double[] turns;

    public ControlProblem(KoopmanModel model, ControlOptions options)
    {
        NamedValues.RequireInputs(model);
        var states = model.Columns.States;
        var inputs = model.Columns.Inputs;
        Model = model;
        States = states.Count;
        Inputs = inputs.Count;
        turns = model.GetTurns();

        Horizon = Within(options.Horizon, "horizon", 1, MostPlannedInputs / Inputs);
        Iterations = Within(options.Iterations, "iterations", 1, MostIterations);
        OffsetSteps = Within(options.OffsetSteps ?? Horizon, "offset_steps", 0, int.MaxValue);

        Track = NamedValues.Track(options.Track, model);
        Effort = NamedValues.Weights(options.Effort, "effort", inputs, "inputs");
        Rate = NamedValues.Weights(options.Rate, "rate", inputs, "inputs");
        Tracked = [.. Enumerable.Range(0, States).Where(state => Track[state] > 0)];

        var limits = BoundsOf(options.Limits, "limits", [.. states, .. inputs], "states and inputs");
        StateLimits = limits[..States];
        InputLimits = limits[States..];
        Limited = [.. Enumerable.Range(0, States).Where(state => !StateLimits[state].IsNone)];
        RateLimits = BoundsOf(options.RateLimits, "rate_limits", inputs, "inputs");
        Initial = InitialInputs(options.Initial);

        RequireInputsCanRest();
        RequireNoLimitOnAngle();
        RequireModestSize();
    }

    public KoopmanModel Model { get; }

    /// <summary>The numbers in a row of measurements.</summary>
    public int States { get; }

    /// <summary>The numbers in a row of inputs.</summary>
    public int Inputs { get; }

    public int Horizon { get; }

    public int Iterations { get; }

    public int OffsetSteps { get; }

    /// <summary>The numbers in a plan: a row of inputs for each step of the horizon.</summary>
    public int PlanSize => Horizon * Inputs;

    /// <summary>The states that have a positive weight, in the order of a row of the reference.</summary>
    public int[] Tracked { get; }

    /// <summary>The states that have a limit.</summary>
    public int[] Limited { get; }

    public double[] Track { get; }

    public double[] Effort { get; }

    public double[] Rate { get; }

    public Bounds[] StateLimits { get; }

    public Bounds[] InputLimits { get; }

    public Bounds[] RateLimits { get; }

    public double[] Initial { get; }

    /// <summary>a − b for a state, the short way round if it is an angle.</summary>
    public double Difference(int state, double a, double b) =>
        turns[state] > 0 ? Math.IEEERemainder(a - b, turns[state]) : a - b;

    /// <summary>Moves each row of a plan into the limits, and into the rate limits from the row before.</summary>
    public void Confine(Span<double> plan, ReadOnlySpan<double> lastInputs)
    {
        for (int i = 0; i < plan.Length; i++)
        {
            int input = i % Inputs;
            double before = i < Inputs ? lastInputs[i] : plan[i - Inputs];
            var rate = RateLimits[input];
            double value = Math.Clamp(plan[i], before + rate.Lower, before + rate.Upper);

            // Rounding in those sums must not take the change past its limit.
            if (value - before > rate.Upper)
                value = Math.BitDecrement(value);
            else if (value - before < rate.Lower)
                value = Math.BitIncrement(value);
            plan[i] = InputLimits[input].Clamp(value);
        }
    }

    private static int Within(int value, string key, int least, int most)
    {
        if (value >= least && value <= most)
            return value;
        string range = most == int.MaxValue ? $"{least} or more" : $"from {least} to {most}";
        throw new KoopmanException(Invariant($"{key} is {value}, but must be {range}."));
    }

    private static Bounds[] BoundsOf(
        IReadOnlyDictionary<string, (double Lower, double Upper)> given,
        string key,
        IReadOnlyList<string> names,
        string kind
    )
    {
        foreach (var (name, (lower, upper)) in given)
        {
            if (lower <= upper && lower < double.PositiveInfinity && upper > double.NegativeInfinity)
                continue;
            throw new KoopmanException(
                Invariant(
                    $"{key} gives '{name}' [{lower}, {upper}], which no value can meet. Give the lower end first."
                )
            );
        }
        var inOrder = NamedValues.InOrder(given, key, names, kind, (Bounds.None.Lower, Bounds.None.Upper));
        return [.. inOrder.Select(ends => new Bounds(ends.Lower, ends.Upper))];
    }

    private double[] InitialInputs(IReadOnlyDictionary<string, double> given)
    {
        var names = Model.Columns.Inputs;
        double[] values = NamedValues.InOrder(given, "initial", names, "inputs", absent: 0);
        for (int input = 0; input < Inputs; input++)
        {
            double value = values[input];
            var limits = InputLimits[input];
            if (given.ContainsKey(names[input]) && limits.Excess(value) != 0)
            {
                throw new KoopmanException(
                    Invariant($"initial gives '{names[input]}' the value {value}. ")
                        + Invariant($"Give a finite one within its limits, [{limits.Lower}, {limits.Upper}].")
                );
            }
            values[input] = limits.Clamp(value);
        }
        return values;
    }

    /// <summary>Then some plan always meets the hard limits: the one that holds the last inputs.</summary>
    private void RequireInputsCanRest()
    {
        foreach (var (name, rate) in Model.Columns.Inputs.Zip(RateLimits))
        {
            if (rate.Excess(0) == 0)
                continue;
            throw new KoopmanException(
                Invariant($"rate_limits gives '{name}' [{rate.Lower}, {rate.Upper}], so it could never stand still. ")
                    + "Give a range that holds 0."
            );
        }
    }

    private void RequireNoLimitOnAngle()
    {
        foreach (int state in Limited.Where(state => turns[state] > 0))
        {
            throw new KoopmanException(
                $"limits names '{Model.Columns.States[state]}', which the model takes for an angle that wraps. "
                    + "Remove the limit, or train a model in which it does not wrap."
            );
        }
    }

    private void RequireModestSize()
    {
        if ((long)Limited.Length * Horizon > MostStateLimits)
        {
            throw new KoopmanException(
                $"{Limited.Length} states have limits at {Horizon} steps, and {MostStateLimits} in all are the most. "
                    + "Limit fewer states, or shorten the horizon."
            );
        }
        if ((long)States * Horizon * PlanSize > MostDerivatives)
        {
            throw new KoopmanException(
                $"The model's {States} states are too many to plan {Horizon} steps ahead. "
                    + "Shorten the horizon, or train a model of the states that are measured in the loop."
            );
        }
    }
}
