using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Limits what the network M of a neural input effect reads to a box around its training data. Far outside the data M
/// grows with y, and can make a simulation run away for good. With the limits M is bounded, so where K is stable,
/// bounded inputs give bounded forecasts, which return once the inputs do.
/// </summary>
internal sealed class GainLimits
{
    // The box is this many times as wide as the data. Up to there the network's own extrapolation is the better one.
    private const double Widening = 1.3;

    private readonly ModelParts model;

    // The least and the greatest value of each entry of [y; u].
    private readonly double[] least;
    private readonly double[] greatest;

    private GainLimits(ModelParts model)
    {
        this.model = model;
        int arguments = model.Dynamics.Side + model.Dynamics.Inputs;
        least = [.. Enumerable.Repeat(double.PositiveInfinity, arguments)];
        greatest = [.. Enumerable.Repeat(double.NegativeInfinity, arguments)];
    }

    /// <summary>The model with the limits, which leave its forecasts of the training data as they are.</summary>
    public static KoopmanModel Add(KoopmanModel model, Problem problem)
    {
        var parts = model.Parts;
        if (parts.Dynamics.Gain is not { Map.Layers: [Scaling scaling, Network network] } gain)
            return model;

        var limits = new GainLimits(parts);
        foreach (var group in SideBySide.Groups(parts, Stretches(problem, parts.Layout), stretch => stretch.Rows))
            limits.Follow(SideBySide.Padded(group));
        if (limits.Box(scaling) is not { } saturation)
            return model;
        var map = new Pipeline(gain.Map.Inputs, scaling, saturation, network);
        return new(parts with { Dynamics = parts.Dynamics with { Gain = gain with { Map = map } } });
    }

    /// <summary>The training runs in windows, and also whole where that is how they are scored.</summary>
    private static IEnumerable<Stretch> Stretches(Problem problem, StateLayout layout)
    {
        int horizon = problem.Shape.Horizon;
        foreach (var run in problem.Data.Train.Grid.Runs)
        {
            for (int start = layout.History; start < run.X.Rows; start += horizon)
                yield return new(run, start, Math.Min(horizon, run.X.Rows - start));
            if (problem.Evaluation.Mode == EvaluationMode.Simulation && run.X.Rows > layout.History)
                yield return new(run, layout.History, run.X.Rows - layout.History);
        }
    }

    /// <summary>Simulates stretches of one length, a column for each, and takes in each value that M reads.</summary>
    private void Follow(Stretch[] stretches)
    {
        var y = new Mat<double>(model.Dynamics.Side, stretches.Length);
        var next = new Mat<double>(y.Rows, y.Cols);
        var u = new Mat<double>(model.Dynamics.Inputs, y.Cols);
        foreach (var (column, (run, start, _)) in stretches.Index())
        {
            var direct = run.U.Row(start)[..model.Layout.DirectInputs];
            model.Encode(model.Layout.StateAt(run, start), direct).CopyTo(y.ColRange(column, 1));
        }

        for (int step = 0; step < stretches[0].Rows; step++)
        {
            for (int column = 0; column < stretches.Length; column++)
            {
                var inputs = stretches[column].Run.U.Row(stretches[column].Start + step);
                for (int input = 0; input < inputs.Length; input++)
                    u[input, column] = inputs[input];
            }
            Include(y, first: 0);
            Include(u, first: y.Rows);
            model.Dynamics.Step(y, u, next);
            (y, next) = (next, y);
        }
    }

    private void Include(in Mat<double> values, int first)
    {
        for (int i = 0; i < values.Rows; i++)
        {
            foreach (double value in values.Row(i))
            {
                // A run's last input may be missing, and NaN is neither less nor greater.
                if (value < least[first + i])
                    least[first + i] = value;
                if (value > greatest[first + i])
                    greatest[first + i] = value;
            }
        }
    }

    /// <summary>The limits on the scaled values, or null if the model overflows on its training data.</summary>
    private Saturation? Box(Scaling scaling)
    {
        double[] lower = scaling.Apply(Mat.Column(least)).Data;
        double[] upper = scaling.Apply(Mat.Column(greatest)).Data;
        for (int i = 0; i < lower.Length; i++)
        {
            double margin = (Widening - 1) * (upper[i] - lower[i]) / 2;
            lower[i] -= margin;
            upper[i] += margin;
        }
        return lower.Concat(upper).All(double.IsFinite) ? new(lower, upper) : null;
    }

    private readonly record struct Stretch(Run Run, int Start, int Rows);
}
