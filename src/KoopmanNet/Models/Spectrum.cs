using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using ComplexMatrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace KoopmanNet;

/// <summary>
/// A model's eigenvalues, modes and eigenfunctions, all in the order of <see cref="Eigenvalues"/>. For a linear decoder
/// and no inputs, the row k steps after the first training state is the sum of mode · amplitude · λᵏ. Where the effect
/// of the inputs is not linear, they hold at <see cref="KoopmanModel.GetOperatingInput"/>.
/// </summary>
public sealed class Spectrum
{
    /// <summary>A modulus that exceeds 1 by no more than this does so by rounding, and is shown as 1.</summary>
    internal const double Rounding = 1e-12;

    // Rounding moves a double eigenvalue at 1, such as a steady drift's, by about 1e-8.
    private const double UnstableAbove = 1 + 1e-7;

    private readonly ModelParts model;
    private readonly Eigen eigen;
    private readonly int growing;
    private readonly Lazy<DecodedEigenvectors> decoded;

    internal Spectrum(ModelParts model, MatrixPower power, KoopmanModel[] members)
    {
        this.model = model;
        eigen = power.Eigen;
        ResidualCheck = new(model, power);
        Complex[] values = [.. eigen.Values.Select(WithoutRounding)];
        Lazy<(Interval, Interval)[]>? intervals = model.Ensemble is { } ensemble
            ? new(() => ensemble.Eigenvalues(values, members))
            : null;
        Eigenvalues = [.. values.Select(Describe)];
        double scatter = eigen.Scatter(1);
        growing = eigen.Values.Count(value => value.Magnitude > UnstableAbove && (value - 1).Magnitude > scatter);
        decoded = new(DecodeEigenvectors);

        Eigenvalue Describe(Complex value, int i) =>
            new(value, model.Dt, intervals is null ? null : () => intervals.Value[i]);
    }

    /// <summary>Largest modulus first.</summary>
    public IReadOnlyList<Eigenvalue> Eigenvalues { get; }

    /// <summary>Whether no eigenvalue lies outside the unit circle.</summary>
    public bool IsStable => growing == 0;

    /// <summary>
    /// False where eigenvectors are nearly parallel. Forecasts are still right, but amplitudes are large and cancel.
    /// </summary>
    public bool HasEigenbasis => eigen.IsGoodBasis;

    /// <summary>True for a nonlinear decoder: the modes then hold only near the first training state.</summary>
    public bool ModesAreLocal => !model.Decoder.IsAffine;

    internal EigenpairResiduals ResidualCheck { get; }

    /// <summary>The warning for a model that is not stable.</summary>
    internal string? Instability => InstabilityUnder(model.ReencodeEvery);

    /// <summary>The eigenvalues as a MathNet vector.</summary>
    public ComplexVector GetEigenvalueVector() =>
        ComplexVector.Build.DenseOfEnumerable(Eigenvalues.Select(eigenvalue => eigenvalue.Value));

    /// <summary>
    /// A row for each eigenvalue and a column for each channel. A mode has length 1 and its largest entry is real and
    /// positive; it is zero where the decoder does not see the eigenfunction.
    /// </summary>
    public Complex[,] GetModes()
    {
        var modes = new Complex[Eigenvalues.Count, decoded.Value.Images.Cols];
        for (int i = 0; i < Eigenvalues.Count; i++)
        {
            var mode = Mode(i);
            for (int channel = 0; channel < mode.Length; channel++)
                modes[i, channel] = mode[channel];
        }
        return modes;
    }

    /// <summary>One row of <see cref="GetModes"/>, which for a field is far smaller than all.</summary>
    internal Complex[] Mode(int index)
    {
        var (images, scales) = decoded.Value;
        var mode = new Complex[images.Cols];
        if (!ReachesAChannel(index))
            return mode;
        for (int channel = 0; channel < mode.Length; channel++)
            mode[channel] = ComplexEntry(images, index, channel) / scales[index];
        return mode;
    }

    /// <summary>Whether the decoder sees an eigenfunction, so that its mode is not zero.</summary>
    internal bool ReachesAChannel(int index) => decoded.Value.Scales[index] != 0;

    /// <summary>The modes as the MathNet matrix Φ of the literature: a column for each eigenvalue.</summary>
    public ComplexMatrix GetModeMatrix() => ComplexMatrix.Build.DenseOfArray(GetModes()).Transpose();

    /// <summary>
    /// For complex data, whose frequencies have a sign: how much of each conjugate pair's motion is at this eigenvalue,
    /// from 0 to 1. One with a share near 0 only mirrors its partner, since K is real. Null for real data.
    /// </summary>
    public double[]? GetSignShares()
    {
        int[] realParts = ComplexChannels.RealParts(model.Columns);
        if (realParts.Length == 0)
            return null;
        return
        [
            .. eigen.Values.Select((value, i) => value.Imaginary == 0 ? 1 : ComplexChannels.Share(Mode(i), realParts)),
        ];
    }

    /// <summary>How much of each mode the first training state holds.</summary>
    public Complex[] GetAmplitudes()
    {
        var modal = eigen.Left * model.Encode(model.FirstState, model.FirstInput);
        return [.. decoded.Value.Scales.Select((scale, i) => scale * Coordinate(modal, i, 0))];
    }

    /// <summary>
    /// The eigenfunctions at some states: a row for each state and a column for each eigenvalue. Each is its mode's
    /// amplitude there. With feedthrough, each state is followed by the inputs of its newest row.
    /// </summary>
    public Complex[,] Eigenfunctions(double[,] states)
    {
        var values = new Complex[states.GetLength(0), Eigenvalues.Count];
        if (values.Length == 0)
            return values;
        var rows = Mat.From(states);
        RequireEncoderRows(rows);
        var modal = eigen.Left.TimesTransposed(model.Encoder.ApplyToRows(rows));
        var scales = decoded.Value.Scales;
        for (int row = 0; row < modal.Cols; row++)
        {
            for (int i = 0; i < scales.Length; i++)
                values[row, i] = (scales[i] == 0 ? 1 : scales[i]) * Coordinate(modal, i, row);
        }
        return values;
    }

    /// <summary>
    /// Each eigenpair's residual on data, |φ(x') − λ · φ(x)| / |φ(x)| over all pairs of rows, with the effect of inputs
    /// taken off (ResDMD: Colbrook, Ayton and Szőke, arXiv:2205.09779). It is near 0 for an eigenpair of the system
    /// itself. At irregular times, λ is raised to each pair's own number of steps.
    /// </summary>
    public double[] Residuals(Trajectories heldOut) => ResidualCheck.On(heldOut);

    private static Complex WithoutRounding(Complex value)
    {
        while (value.Magnitude is > 1 and <= 1 + Rounding)
            value /= Math.Max(value.Magnitude, Math.BitIncrement(1.0));
        return value;
    }

    /// <summary>
    /// Null for a stable K. It is also null where a nonlinear encoder is applied again and again, since the eigenvalues
    /// of K then say nothing of whether forecasts grow.
    /// </summary>
    internal string? InstabilityUnder(int reencodeEvery)
    {
        if (IsStable || (reencodeEvery > 0 && !model.Encoder.IsAffine))
            return null;
        double largest = Eigenvalues[0].Modulus;
        double doubling = Math.Log(2) / Math.Log(largest);
        return $"The model is unstable: {growing} of {Eigenvalues.Count} eigenvalues lie outside the unit circle. "
            + $"The largest, of modulus {largest:G8}, doubles its mode every {doubling:#,0.#} steps. "
            + "If the system does not grow, fit with 'stable'.";
    }

    private void RequireEncoderRows(Mat<double> rows)
    {
        var layout = model.Layout;
        if (!layout.Feedthrough)
        {
            ForecastChecks.RequireStates(model, rows.Data, rows.Rows);
            return;
        }
        if (rows.Cols != layout.EncoderSize)
        {
            throw new KoopmanException(
                $"A row has {rows.Cols} numbers, but a model with feedthrough needs {layout.EncoderSize}: "
                    + $"the {layout.Size} of a state, and then the {layout.Inputs} inputs of its newest row."
            );
        }
        for (int i = 0; i < rows.Rows; i++)
        {
            ForecastChecks.RequireStates(model, rows.Row(i)[..layout.Size], 1);
            ForecastChecks.RequireInput(model, rows.Row(i)[layout.Size..]);
        }
    }

    /// <summary>Entry (i, j) of a matrix whose conjugate rows are stored as a real row and an imaginary row.</summary>
    private Complex ComplexEntry(Mat<double> rows, int i, int j) =>
        eigen.Values[i].Imaginary switch
        {
            > 0 => new Complex(rows[i, j], rows[i + 1, j]),
            < 0 => new Complex(rows[i - 1, j], -rows[i, j]),
            _ => rows[i, j],
        };

    /// <summary>The coefficient of eigenvector i, from column j of coordinates in the real eigenbasis.</summary>
    private Complex Coordinate(Mat<double> modal, int i, int j) =>
        Complex.Conjugate(ComplexEntry(modal, i, j)) / (eigen.Values[i].Imaginary == 0 ? 1 : 2);

    /// <summary>The first entry of the largest magnitude in a real row, or in a real and an imaginary row.</summary>
    private static Complex LargestEntry(Mat<double> parts)
    {
        var real = parts.Row(0);
        var imaginary = parts.Rows == 2 ? parts.Row(1) : default;
        var largest = Complex.Zero;
        double most = 0;
        for (int i = 0; i < real.Length; i++)
        {
            var entry = new Complex(real[i], imaginary.IsEmpty ? 0 : imaginary[i]);
            // The sum of the parts bounds the magnitude, and is far quicker to find.
            if (Math.Abs(entry.Real) + Math.Abs(entry.Imaginary) > most && entry.Magnitude > most)
            {
                largest = entry;
                most = entry.Magnitude;
            }
        }
        return largest;
    }

    private DecodedEigenvectors DecodeEigenvectors()
    {
        var observables = model.Encode(model.FirstState, model.FirstInput);
        var point = model.WithDirectInputs(observables.Data, model.FirstInput);
        var directions = eigen.Right.Above(new(model.Layout.DirectInputs, eigen.Right.Cols));
        var images = model.Decoder.Tangent(point, directions).Transposed();

        var scales = new Complex[images.Rows];
        double negligible = 1e-13 * images.Norm();
        foreach (var (at, width) in eigen.Blocks())
        {
            double length = images.RowRange(at, width).Norm();
            var largest = LargestEntry(images.RowRange(at, width));
            scales[at] = length > negligible ? largest / largest.Magnitude * length : 0;
            if (width == 2)
                scales[at + 1] = Complex.Conjugate(scales[at]);
        }
        return new(images, scales);
    }

    /// <param name="Images">Each eigenvector in the space of the data, a row for each.</param>
    /// <param name="Scales">The complex factor between each of those and its mode.</param>
    private sealed record DecodedEigenvectors(Mat<double> Images, Complex[] Scales);
}
