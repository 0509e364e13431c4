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

        // Small weights start smooth and end most accurate, but take some hundred steps to grow, which a short run
        // does not have.
        double hiddenGain = Math.Clamp(Math.Sqrt(4000.0 / options.Steps), 1, 2);
        foreach (var network in shape.Networks)
        {
            for (int layer = 0; layer < network.Hidden.Length; layer++)
                Randomise(
                    parameters.Matrices[network.First + layer],
                    hiddenGain / Math.Sqrt(network.WidthBefore(layer))
                );
        }

        foreach (var (matrix, row, rows) in FrozenRows(shape))
            parameters.Matrices[matrix].RowRange(row, rows).Fill(T.Zero);

        int features = shape.Encoder.Inputs;
        int width = shape.Encoder.LastWidth;
        var encoder = parameters.Matrices[shape.Encoder.Last];
        Randomise(encoder.Block(features + 1, width, Rank, shape.Latent - Rank), 1 / Math.Sqrt(width));
        Place(Mat.Identity(Rank), encoder, 0);
        Place(Origin.Times(-1), encoder, features);

        var decoder = parameters.Matrices[shape.Decoder.Last];
        Place(Decoder.RowRange(0, Rank), decoder, 0);
        Place(Decoder.RowRange(Rank + 1, shape.DirectInputs), decoder, shape.Latent);
        Place(Decoder.RowRange(Rank, 1), decoder, shape.Decoder.Inputs);

        // D = ([K c B]ᵀ − [I; 0; 0]) · τ
        var change = Mat.Build(Transition.Rows, Rank, (i, j) =>
            (Transition[i, j] - (i == j ? 1 : 0)) * shape.TimeScales[j]
        );
        var d = parameters.Matrices[shape.Transition];
        Place(change.RowRange(0, Rank), d, 0);
        Place(change.RowRange(Rank, 1 + shape.Inputs), d, shape.Latent);
        if (UnusedCoordinatesDecay)
        {
            for (int i = Rank; i < shape.Latent; i++)
                d[i, i] = T.CreateTruncating(-0.5);
        }
        return parameters;

        void Randomise(Mat<T> weights, double bound) =>
            Place(Mat.Build(weights.Rows, weights.Cols, (_, _) => random.Uniform(-bound, bound)), weights, 0);

        static void Place(Mat<double> rows, Mat<T> target, int firstRow) =>
            rows.As<T>().CopyTo(target.RowRange(firstRow, rows.Rows));
    }
}
