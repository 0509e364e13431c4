using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Step 0: a linear model on the leading features, as an autoencoder whose perceptrons add nothing yet. The other
/// latent coordinates start random, and nothing decodes them.
/// </summary>
/// <param name="Origin">A row: the latent state is the leading features minus it.</param>
/// <param name="Transition">[K c B]ᵀ.</param>
/// <param name="Decoder">[C d D]ᵀ, which gives the targets. D has no columns without feedthrough.</param>
internal sealed record LinearStart(Mat<double> Origin, Mat<double> Transition, Mat<double> Decoder)
{
    // In deviations of the data. A fixed point further out than this is a drift in disguise.
    private const double FarthestFixedPoint = 100;

    /// <summary>The latent coordinates that the linear model uses.</summary>
    public int Rank => Transition.Cols;

    /// <summary>Each latent coordinate's time scale in steps, or null to take the horizon for all.</summary>
    public double[]? TimeScales { get; init; }

    /// <summary>
    /// Whether the unused coordinates die away over their time scale. If not, they have the eigenvalue 1, which suits
    /// short forecasts, but would pile up errors in a long simulation.
    /// </summary>
    public bool UnusedCoordinatesDecay { get; init; }

    /// <summary>How many of the leading features and latent coordinates are the levels of integrators.</summary>
    public int Levels { get; init; }

    /// <summary>
    /// The largest modulus that training may give an eigenvalue other than a level's, if there is one.
    /// </summary>
    public double? MostModulus { get; init; }

    /// <summary>
    /// The rows of the parameters that keep their starting values. No layer learns to read a level. A neural input gain
    /// has no linear path, since that would grow with y and u, and make a long simulation blow up.
    /// </summary>
    public IEnumerable<(int Matrix, int Row, int Rows)> FrozenRows(Architecture shape)
    {
        if (Levels > 0)
        {
            yield return (shape.Transition, 0, Levels);
            foreach (var network in shape.Networks)
            {
                yield return (network.First, 0, Levels);
                yield return (network.Last, 0, Levels);
            }
        }
        if (shape.Gain is { Hidden.Length: > 0 } gain)
            yield return (gain.Last, 0, gain.Inputs);
    }

    /// <summary>
    /// The y with y = K · y + c as a row, or zero if it is far off. An offset with an eigenvalue at 1 is a drift
    /// without bound, so a stable model has none: its fixed point is the latent origin.
    /// </summary>
    public static Mat<double> FixedPoint(Mat<double> transition, long samples)
    {
        int rank = transition.Cols;
        var identityMinusK = Mat.Identity(rank).Minus(transition.RowRange(0, rank)).Transposed();
        var offset = transition.RowRange(rank, 1).Transposed();
        var point = LeastSquares.Solve(identityMinusK, offset, samples).X;
        return point.Norm() <= FarthestFixedPoint ? point.Transposed() : new(1, rank);
    }

    public Packed<T> Parameters<T>(Architecture shape, TrainingOptions options)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var parameters = new Packed<T>(shape.Shapes);
        var random = new Rng(options.Seed, -1);
        RandomiseHiddenLayers(parameters, shape, options.Steps, ref random);
        foreach (var (matrix, row, rows) in FrozenRows(shape))
            parameters.Matrices[matrix].RowRange(row, rows).Fill(T.Zero);
        SetEncoder(parameters.Matrices[shape.Encoder.Last], shape, ref random);
        SetDecoder(parameters.Matrices[shape.Decoder.Last], shape);
        SetTransition(parameters.Matrices[shape.Transition], shape);
        return parameters;
    }

    private static void RandomiseHiddenLayers<T>(Packed<T> parameters, Architecture shape, int steps, ref Rng random)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Small weights start smooth and end most accurate, but take some hundred steps to grow, which a short run
        // does not have.
        double gain = Math.Clamp(Math.Sqrt(4000.0 / steps), 1, 2);
        foreach (var network in shape.Networks)
        {
            for (int layer = 0; layer < network.Hidden.Length; layer++)
            {
                double bound = gain / Math.Sqrt(network.WidthBefore(layer));
                Randomise(parameters.Matrices[network.First + layer], bound, ref random);
            }
        }
    }

    /// <summary>The used coordinates are the leading features minus the origin, and the others are random.</summary>
    private void SetEncoder<T>(Mat<T> lastLayer, Architecture shape, ref Rng random)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int biasRow = shape.Encoder.Inputs;
        int width = shape.Encoder.LastWidth;
        var hiddenToUnused = lastLayer.Block(biasRow + 1, width, Rank, shape.Latent - Rank);
        Randomise(hiddenToUnused, 1 / Math.Sqrt(width), ref random);
        Place(Mat.Identity(Rank), lastLayer, firstRow: 0);
        Place(Origin.Times(-1), lastLayer, biasRow);
    }

    private void SetDecoder<T>(Mat<T> lastLayer, Architecture shape)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var ofLatent = Decoder.RowRange(0, Rank);
        var bias = Decoder.RowRange(Rank, 1);
        var ofInputs = Decoder.RowRange(Rank + 1, shape.DirectInputs);
        Place(ofLatent, lastLayer, firstRow: 0);
        Place(ofInputs, lastLayer, firstRow: shape.Latent);
        Place(bias, lastLayer, firstRow: shape.Decoder.Inputs);
    }

    /// <summary>What is trained is the change over a coordinate's time scale τ: ([K c B]ᵀ − [I; 0; 0]) · τ.</summary>
    private void SetTransition<T>(Mat<T> trained, Architecture shape)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var change = Mat.Build(Transition.Rows, Rank, (i, j) =>
            (Transition[i, j] - (i == j ? 1 : 0)) * shape.TimeScales[j]
        );
        Place(change.RowRange(0, Rank), trained, firstRow: 0);
        Place(change.RowRange(Rank, 1 + shape.Inputs), trained, firstRow: shape.Latent);
        if (!UnusedCoordinatesDecay)
            return;
        for (int i = Rank; i < shape.Latent; i++)
            trained[i, i] = T.CreateTruncating(-0.5);
    }

    private static void Randomise<T>(Mat<T> weights, double bound, ref Rng random)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < weights.Rows; i++)
        {
            for (int j = 0; j < weights.Cols; j++)
                weights[i, j] = T.CreateTruncating(random.Uniform(-bound, bound));
        }
    }

    private static void Place<T>(Mat<double> rows, Mat<T> target, int firstRow)
        where T : unmanaged, IFloatingPointIeee754<T> => rows.As<T>().CopyTo(target.RowRange(firstRow, rows.Rows));
}
