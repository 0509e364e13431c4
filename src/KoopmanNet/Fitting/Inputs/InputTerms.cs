using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// How the inputs enter a classical fit. With g the observables of the outputs and p the earlier inputs, the fit is
/// <code>g' = K · g + P · p + B · u + Σⱼ (uⱼ − centreⱼ) · Nⱼ · [g; p]</code>
/// where the sum is there only if the effect is bilinear. Everything after K · g is a known regressor, or driver, to
/// the solvers. The model's observables are y = [g; p], in which p moves on by one row in each step, exactly.
/// </summary>
/// <param name="Inputs">The numbers in u.</param>
/// <param name="PastInputs">The numbers in p.</param>
/// <param name="Centre">For a bilinear effect, the input at which K holds. Null for a linear one.</param>
internal sealed record InputTerms(int Inputs, int PastInputs = 0, double[]? Centre = null)
{
    /// <summary>The numbers in [p; u].</summary>
    public int LinearDrivers => PastInputs + Inputs;

    /// <summary>How many matrices Nⱼ there are.</summary>
    public int BilinearTerms => Centre?.Length ?? 0;

    /// <summary>The terms that some settings ask for. A bilinear effect is centred on the mean input.</summary>
    public static InputTerms Of(PairSource source, InputEffect effect)
    {
        double[]? centre = effect == InputEffect.Bilinear ? Moments.OfInputs(source).Mean : null;
        return new(source.Layout.Inputs, source.Layout.PastInputSize, centre);
    }

    /// <summary>A view of [p; u] at each state of a run, a row for each.</summary>
    public static Mat<double> LinearDriverRows(Run run, StateLayout layout) =>
        (layout with { Feedthrough = true }).InputsFrom(run, layout.History);

    /// <summary>The numbers in all the products (uⱼ − centreⱼ) · [g; p].</summary>
    public long Products(int observables) => (long)BilinearTerms * (observables + PastInputs);

    /// <summary>Writes [p; u] and then the products, a column for each pair from <paramref name="first"/>.</summary>
    /// <param name="pairs">The data.</param>
    /// <param name="first">The first pair.</param>
    /// <param name="observables">g, for those pairs.</param>
    /// <param name="drivers">Where to write.</param>
    public void WriteDrivers(Windows pairs, long first, Mat<double> observables, Mat<double> drivers)
    {
        for (int row = 0; row < LinearDrivers; row += Inputs)
            pairs.Inputs(first, drivers.RowRange(row, Inputs), back: (PastInputs - row) / Inputs);
        if (Centre is null)
            return;

        using var scratch = Scratch.Open();
        var deviation = scratch.Take(1, drivers.Cols).Row(0);
        int side = observables.Rows + PastInputs;
        for (int j = 0; j < Inputs; j++)
        {
            Blas.Affine<double>(deviation, drivers.Row(PastInputs + j), before: -Centre[j], factor: 1, after: 0);
            var products = drivers.RowRange(LinearDrivers + (j * side), side);
            for (int i = 0; i < observables.Rows; i++)
                Blas.Times<double>(products.Row(i), observables.Row(i), deviation);
            for (int i = 0; i < PastInputs; i++)
                Blas.Times<double>(products.Row(observables.Rows + i), drivers.Row(i), deviation);
        }
    }

    /// <summary>[K B N₁ … Nₘ] on y = [g; p], from the fit's K and its effects of the drivers, [P B N₁ … Nₘ].</summary>
    public Mat<double> Operators(Mat<double> k, Mat<double> effects)
    {
        var fitted = k.Beside(effects);
        if (PastInputs == 0)
            return fitted;
        // Each number of p takes the value that stands one row of inputs later in [g; p; u].
        var shift = Mat.Build(PastInputs, fitted.Cols, (i, j) => j == k.Cols + i + Inputs ? 1 : 0);
        return fitted.Above(shift);
    }

    /// <summary>The same as a model's dynamics.</summary>
    public Dynamics Dynamics(Mat<double> k, Mat<double> effects)
    {
        if (PastInputs == 0 && Centre is null)
            return new(k, effects);
        var operators = Operators(k, effects);
        int side = operators.Rows;
        var n = operators.ColRange(side + Inputs, BilinearTerms * side);
        var gain = Centre is null ? null : InputGain.Bilinear(n, Centre);
        return new(operators.ColRange(0, side).Copy(), operators.ColRange(side, Inputs).Copy(), gain);
    }
}
