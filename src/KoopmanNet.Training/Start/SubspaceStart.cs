using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>The start for a plant: its subspace fit, whose states are the leading features.</summary>
internal static class SubspaceStart
{
    /// <summary>The fit to start from, or null where the data is too wide or its runs too short for one.</summary>
    public static StateSpace? Identify(Trajectories data, PairSource source, AutoencoderOptions model)
    {
        int past = HankelFactor.PastFor(source.Layout);
        int rows = past + HankelFactor.FutureFor(data, past, model.Latent);
        bool isNarrow =
            source.Channels < Coordinates.FewestWideChannels
            && HankelFactor.Width(data.Columns, rows) <= HankelFactor.MostColumns;
        var integrators = Integrators.Named(model.Integrators, data.Columns, model.Latent);
        if (!isNarrow || data.Grid.Runs.All(run => run.X.Rows < rows))
        {
            KoopmanException.Require(
                integrators.Count == 0,
                "model.integrators",
                "Integrators need a subspace fit, and the data is too wide or its runs too short for one. "
                    + "Remove the key, or use fewer columns or delays."
            );
            return null;
        }
        var hankel = HankelFactor.For(data, source.Layout, model.Latent, default);
        var search = new SubspaceSearch(data, hankel, source.Layout, integrators, default);
        return search.Simplest(model.Latent, model.Stable);
    }

    public static LinearStart From(StateSpace fit, Coordinates coordinates, AutoencoderOptions model, int horizon)
    {
        int order = fit.Order;
        var transition = ReadingInputs(fit.Transition, fit.InputScaling, coordinates.InputScaling);
        var output = ReadingInputs(fit.Output, fit.InputScaling, coordinates.InputScaling, fit.Layout.DirectInputs);

        // Both scalings of the outputs take off the same mean.
        var decoder = Mat.Build(output.Rows, output.Cols, (i, j) =>
            output[i, j] * coordinates.Scaling.Factor[j] / fit.OutputScaling.Factor[j]
        );

        var origin = new Mat<double>(1, order);
        if (model.Stable)
        {
            origin = LinearStart.FixedPoint(transition, samples: 1);
            transition.Row(order).Clear();
            var offset = decoder.RowRange(order, 1);
            offset.Plus(origin * decoder.RowRange(0, order)).CopyTo(offset);
        }

        // A state of deviation 1 that changes by δ in a step has the time scale 1 / δ.
        double[] ofStates = [.. fit.TypicalChange.Select(change => Math.Clamp(1 / change, 1, horizon))];
        double ofUnused = ofStates.Order().ElementAt(order / 2);
        return new(origin, transition, decoder)
        {
            TimeScales = [.. ofStates, .. Enumerable.Repeat(ofUnused, model.Latent - order)],
            UnusedCoordinatesDecay = true,
            Levels = fit.Integrators.Count,
            MostModulus = MostModulus(fit, horizon),
        };
    }

    /// <summary>
    /// A mode much slower than the windows is a constant to each of them, in which the encoder stores that window's
    /// noise. A simulation then integrates every small bias into it, and drifts where the inputs are quiet. So training
    /// may make no mode much slower than both the windows and the linear model. Null if that model does not decay.
    /// </summary>
    private static double? MostModulus(StateSpace fit, int horizon)
    {
        const double OfLinearModel = 1.5;
        const double OfWindow = 0.5;
        int levels = fit.Integrators.Count;
        int others = fit.Order - levels;
        double slowest =
            others == 0
                ? 0
                : new Eigen(fit.Transition.Block(levels, others, levels, others).Copy()).Values[0].Magnitude;
        if (!(slowest < 1))
            return null;

        // A mode of modulus ρ has the time constant −1 / ln ρ.
        double timeConstant = Math.Max(OfLinearModel * -1 / Math.Log(slowest), OfWindow * horizon);
        return Math.Exp(-1 / timeConstant);
    }

    /// <summary>
    /// A map of [s; 1; u], changed from reading u under one scaling to reading it under another:
    /// u₁ = u₂ · f₁ / f₂ + f₁ · (shift₁ − shift₂).
    /// </summary>
    private static Mat<double> ReadingInputs(Mat<double> map, Scaling from, Scaling to, int? inputs = null)
    {
        var result = map.Copy();
        int count = inputs ?? from.Inputs;
        int constantRow = map.Rows - count - 1;
        for (int j = 0; j < count; j++)
        {
            var row = result.Row(constantRow + 1 + j);
            double shift = from.Factor[j] * (from.Before[j] - to.Before[j]);
            Blas.Combine(result.Row(constantRow), 1, result.Row(constantRow), shift, row);
            Blas.Scale(row, row, to.Factor[j] == 0 ? 0 : from.Factor[j] / to.Factor[j]);
        }
        return result;
    }
}
