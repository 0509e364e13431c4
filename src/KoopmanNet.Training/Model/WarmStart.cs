using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Step 0: the affine DMD fit on the leading features, as an autoencoder. The other latent coordinates start random, with
/// eigenvalue 1, and nothing decodes them yet.
/// </summary>
internal sealed class WarmStart
{
    // In deviations of the data. A fixed point further out than this is a drift in disguise.
    private const double FarthestFixedPoint = 100;

    private readonly int rank;

    // The latent state is the features minus the centre. Both maps have a row for each thing that they read.
    private readonly Mat<double> centre,
        transition,
        decoder;

    public WarmStart(PairSource source, Coordinates coordinates, AutoencoderOptions model, List<string> warnings)
    {
        int features = coordinates.ToFeatures.Outputs,
            inputs = coordinates.InputScaling.Inputs,
            targets = coordinates.Targets;
        rank = Math.Min(features, model.Latent);
        int reads = rank + 1 + inputs;
        var (count, r) = source.Factor(reads, reads + rank + targets, (pairs, first, block) =>
        {
            using var scratch = Scratch.Open();
            Mat<double> now = scratch.Take(features + targets + inputs, block.Cols),
                next = scratch.Take(features, block.Cols);
            coordinates.Write(pairs, first, now);
            coordinates.ToFeatures.Apply(pairs, first, 1, next);
            now.RowRange(0, rank).CopyTo(block);
            block.Row(rank).Fill(1);
            now.RowRange(features + targets, inputs).CopyTo(block.RowRange(rank + 1, inputs));
            next.RowRange(0, rank).CopyTo(block.RowRange(reads, rank));
            now.RowRange(features, targets).CopyTo(block.RowRange(reads + rank, targets));
        });
        Mat<double> y = r.ColRange(0, rank),
            one = r.ColRange(rank, 1),
            u = r.ColRange(rank + 1, inputs),
            ahead = r.ColRange(reads, rank);
        (transition, int found) = LeastSquares.Solve(r.ColRange(0, reads), ahead, count);
        if (inputs > 0 && found < reads)
            warnings.Add(
                "B cannot be identified: an input is zero or constant, or follows from the states or the other inputs. "
                    + "Record data in which each input varies freely."
            );

        centre = new(1, rank);
        if (model.Stable)
        {
            // An offset with an eigenvalue at 1 is a drift without bound. So a stable model has none: its fixed point is the latent origin.
            var fixedPoint = LeastSquares
                .Solve(
                    Mat.Identity(rank).Minus(transition.RowRange(0, rank)).Transposed(),
                    transition.RowRange(rank, 1).Transposed(),
                    count
                )
                .X;
            centre = fixedPoint.Norm() <= FarthestFixedPoint ? fixedPoint.Transposed() : centre;
            (y, ahead) = (y.Minus(one * centre), ahead.Minus(one * centre));
            var k = LeastSquares.Solve(y.Beside(u), ahead, count).X.RowRange(0, rank);
            k = Stabiliser.Project(k.Transposed())?.Transposed() ?? k;
            transition = k.Above(new(1, rank)).Above(LeastSquares.Solve(u, ahead.Minus(y * k), count).X);
        }
        decoder = LeastSquares.Solve(y.Beside(one), r.ColRange(reads + rank, targets), count).X;
    }

    public Packed<T> Parameters<T>(Architecture shape, TrainingOptions options)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var parameters = new Packed<T>(shape.Shapes);
        var random = new Rng(options.Seed, -1);
        // Small weights start smooth and end most accurate, but take some hundred steps to grow, which a short run does not have.
        double hiddenGain = Math.Clamp(Math.Sqrt(4000.0 / options.Steps), 1, 2);
        foreach (var network in new[] { shape.Encoder, shape.Decoder })
        {
            for (int i = 0; i < network.Hidden.Length; i++)
                Randomise(parameters.Matrices[network.First + i], hiddenGain / Math.Sqrt(network.WidthBefore(i)));
        }
        int features = shape.Encoder.Inputs,
            width = shape.Encoder.Hidden[^1];
        Mat<T> encoder = parameters.Matrices[shape.Encoder.Last];
        Randomise(encoder.Block(features + 1, width, rank, shape.Latent - rank), 1 / Math.Sqrt(width));
        Place(Mat.Identity(rank).Above(centre.Times(-1)), encoder, features);
        Place(decoder, parameters.Matrices[shape.Decoder.Last], shape.Latent);
        Place(
            Mat.Build(transition.Rows, rank, (i, j) => (transition[i, j] - (i == j ? 1 : 0)) * shape.Horizon),
            parameters.Matrices[^1],
            shape.Latent
        );
        return parameters;

        void Randomise(Mat<T> weights, double bound) =>
            Mat.Build(weights.Rows, weights.Cols, (_, _) => random.Uniform(-bound, bound)).As<T>().CopyTo(weights);
    }

    /// <summary>Copies a map of the leading coordinates into a wider matrix, whose bias row comes later.</summary>
    private void Place<T>(Mat<double> map, Mat<T> target, int biasRow)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        map.RowRange(0, rank).As<T>().CopyTo(target);
        map.RowRange(rank, map.Rows - rank).As<T>().CopyTo(target.RowRange(biasRow, map.Rows - rank));
    }
}
