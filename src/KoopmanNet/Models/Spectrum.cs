using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>
/// A model's eigenvalues, modes and eigenfunctions, all in the order of <see cref="Eigenvalues"/>. For a linear decoder
/// and no inputs, the row k steps after the first training state is the sum of mode · amplitude · λᵏ.
/// </summary>
public sealed class Spectrum
{
    // Rounding moves a double eigenvalue at 1, such as a steady drift's, by about 1e-8.
    private const double UnstableAbove = 1 + 1e-7;

    private readonly ModelParts model;
    private readonly MatrixPower power;
    private readonly Eigen eigen;
    private readonly Lazy<(Mat<double> Images, Complex[] Sizes)> decoded;

    internal Spectrum(ModelParts model, MatrixPower power, KoopmanModel[] members)
    {
        (this.model, this.power, eigen) = (model, power, power.Eigen);
        Complex[] values = [.. eigen.Values.Select(WithoutRounding)];
        Lazy<(Interval, Interval)[]>? intervals = model.Ensemble is { } ensemble
            ? new(() => ensemble.Eigenvalues(values, members))
            : null;
        Eigenvalues =
        [
            .. values.Select(
                (value, i) => new Eigenvalue(value, model.Dt, intervals is null ? null : () => intervals.Value[i])
            ),
        ];
        double scatter = eigen.Scatter(1);
        Growing = eigen.Values.Count(value => value.Magnitude > UnstableAbove && (value - 1).Magnitude > scatter);
        decoded = new(DecodeEigenvectors);
    }

    /// <summary>Largest modulus first.</summary>
    public IReadOnlyList<Eigenvalue> Eigenvalues { get; }

    /// <summary>Whether no eigenvalue lies outside the unit circle.</summary>
    public bool IsStable => Growing == 0;

    /// <summary>False where eigenvectors are nearly parallel. Forecasts are still right, but amplitudes are large and cancel.</summary>
    public bool HasEigenbasis => eigen.IsGoodBasis;

    /// <summary>True for a nonlinear decoder: the modes then hold only near the first training state.</summary>
    public bool ModesAreLocal => !model.Decoder.IsAffine;

    private int Growing { get; }

    internal string? Instability =>
        IsStable
            ? null
            : $"The model is unstable: {Growing} of {Eigenvalues.Count} eigenvalues lie outside the unit circle. "
                + $"The largest, of modulus {Eigenvalues[0].Modulus:G8}, doubles its mode every {Math.Log(2) / Math.Log(Eigenvalues[0].Modulus):#,0.#} steps. "
                + "If the system does not grow, fit with 'stable'.";

    /// <summary>
    /// A row for each eigenvalue and a column for each channel. A mode has length 1 and its largest entry is real and
    /// positive; it is zero where the decoder does not see the eigenfunction.
    /// </summary>
    public Complex[,] GetModes()
    {
        var (images, sizes) = decoded.Value;
        var modes = new Complex[sizes.Length, images.Cols];
        for (int i = 0; i < sizes.Length; i++)
        {
            for (int c = 0; c < images.Cols && sizes[i] != 0; c++)
                modes[i, c] = Pair(images, i, c) / sizes[i];
        }
        return modes;
    }

    /// <summary>How much of each mode the first training state holds.</summary>
    public Complex[] GetAmplitudes()
    {
        var modal = eigen.Left * model.Encoder.Apply(Mat.Column(model.FirstState));
        return [.. decoded.Value.Sizes.Select((size, i) => size * Coordinate(modal, i, 0))];
    }

    /// <summary>The eigenfunctions at some states: a row for each state and a column for each eigenvalue. Each is its mode's amplitude there.</summary>
    public Complex[,] Eigenfunctions(double[,] states)
    {
        var values = new Complex[states.GetLength(0), Eigenvalues.Count];
        if (values.Length == 0)
            return values;
        Rollout.RequireStates(model, Blas.Flatten<double>(states), states.GetLength(0));
        var modal = eigen.Left.TimesTransposed(model.Encoder.ApplyToRows(Mat.From(states)));
        var sizes = decoded.Value.Sizes;
        for (int row = 0; row < modal.Cols; row++)
        {
            for (int i = 0; i < sizes.Length; i++)
                values[row, i] = (sizes[i] == 0 ? 1 : sizes[i]) * Coordinate(modal, i, row);
        }
        return values;
    }

    /// <summary>
    /// Each eigenpair's residual on data, |φ(x') − λ · φ(x)| / |φ(x)| over all pairs of rows, with the effect of inputs
    /// taken off (ResDMD: Colbrook, Ayton and Szőke, arXiv:2205.09779). It is near 0 for an eigenpair of the system itself.
    /// At irregular times, λ is raised to each pair's own number of steps.
    /// </summary>
    public double[] Residuals(Trajectories heldOut)
    {
        Evaluator.RequireColumns(model.Columns, heldOut);
        bool irregular = Evaluator.GoesByIndex(model, heldOut);
        var runs = irregular ? heldOut.WholeRuns() : heldOut.AtStep(model.Dt).Grid.Runs;
        Windows.Require(runs, model.Layout.History, 1, "held-out", "model.delays");
        return Residuals(ResidualSums(new(runs, model.Layout, 1), irregular ? heldOut : null));
    }

    /// <summary>The sums over some pairs behind their residuals. <paramref name="irregular"/> has their times, if they are not a step apart.</summary>
    internal Mat<double> ResidualSums(Windows pairs, Trajectories? irregular = null)
    {
        int side = model.Dynamics.Side;
        return pairs.Sum(model.Encoder.BlockSize, 2, side, (first, count, total) =>
        {
            using var scratch = Scratch.Open();
            Mat<double> now = scratch.Take(side, count),
                miss = scratch.Take(side, count),
                work = scratch.Take(side, count),
                u = scratch.Take(model.Dynamics.Inputs, count);
            model.Encoder.Apply(pairs, first, 0, now);
            model.Encoder.Apply(pairs, first, 1, miss);
            pairs.Inputs(first, u);
            Blas.Multiply(model.Dynamics.K, now, work);
            Blas.Multiply(model.Dynamics.B, u, work, add: true);
            for (int k = 0; irregular is not null && k < count; k++)
            {
                var (index, row) = pairs[first + k];
                var (run, later) = (irregular[pairs.Runs[index].Source], new Mat<double>(side, 1));
                power.Apply(
                    Forecaster.StepsBetween(run.TimeOf(row, model.Dt), run.TimeOf(row + 1, model.Dt), model.Dt),
                    now.ColRange(k, 1).Copy().Data,
                    later.Data
                );
                later.CopyTo(work.ColRange(k, 1));
            }
            Blas.Combine(miss, 1, miss, -1, work);
            for (int part = 0; part < 2; part++)
            {
                Blas.Multiply(eigen.Left, part == 0 ? miss : now, work);
                for (int i = 0; i < side; i++)
                    total[part, i] += Blas.Dot<double>(work.Row(i), work.Row(i));
            }
        });
    }

    internal double[] Residuals(Mat<double> sums) =>
        [
            .. eigen
                .Values.Select((value, i) => (First: i, Second: i + Math.Sign(value.Imaginary)))
                .Select(at =>
                    Math.Sqrt((sums[0, at.First] + sums[0, at.Second]) / (sums[1, at.First] + sums[1, at.Second]))
                ),
        ];

    private static Complex WithoutRounding(Complex value)
    {
        while (value.Magnitude is > 1 and <= 1 + Stabiliser.Rounding)
            value /= Math.Max(value.Magnitude, Math.BitIncrement(1.0));
        return value;
    }

    /// <summary>Entry (i, j) of a complex matrix whose conjugate rows are stored as a real row and an imaginary row.</summary>
    private Complex Pair(Mat<double> rows, int i, int j) =>
        eigen.Values[i].Imaginary switch
        {
            > 0 => new Complex(rows[i, j], rows[i + 1, j]),
            < 0 => new Complex(rows[i - 1, j], -rows[i, j]),
            _ => rows[i, j],
        };

    private Complex Coordinate(Mat<double> modal, int i, int j) =>
        Complex.Conjugate(Pair(modal, i, j)) / (eigen.Values[i].Imaginary == 0 ? 1 : 2);

    /// <summary>Each eigenvector in the space of the data, and the complex factor between that and its mode.</summary>
    private (Mat<double>, Complex[]) DecodeEigenvectors()
    {
        var images = model.Decoder.Tangent(model.Encoder.Apply(Mat.Column(model.FirstState)), eigen.Right).Transposed();
        var sizes = new Complex[images.Rows];
        double floor = 1e-13 * images.Norm();
        foreach (var (at, width) in eigen.Blocks())
        {
            double length = images.RowRange(at, width).Norm();
            var largest = Enumerable
                .Range(0, images.Cols)
                .Select(c => Pair(images, at, c))
                .MaxBy(entry => entry.Magnitude);
            sizes[at] = length > floor ? largest / largest.Magnitude * length : 0;
            sizes[at + width - 1] = width == 1 ? sizes[at] : Complex.Conjugate(sizes[at]);
        }
        return (images, sizes);
    }
}
