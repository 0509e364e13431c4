using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>SOAP (Vyas and others, 2024): Adam in the eigenbasis of each matrix's two gradient covariances.</summary>
internal sealed class Soap<T> : IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Each is the share of the past that a step keeps: in the mean, the mean square and the covariances.
    private const double Beta1 = 0.95,
        Beta2 = 0.98,
        Fade = 0.97;
    private const int RefreshEvery = 20;

    private readonly Layer[] layers;

    public Soap(IReadOnlyList<(int Rows, int Cols)> shapes)
    {
        const int MatricesPerLayer = 6;
        State = new([
            .. shapes.SelectMany(shape =>
                new[]
                {
                    (shape.Rows, Eigenbasis<T>.Padded(shape.Cols)),
                    (shape.Rows, Eigenbasis<T>.Padded(shape.Cols)),
                    Eigenbasis<T>.Shape(shape.Rows),
                    Eigenbasis<T>.Shape(shape.Rows),
                    Eigenbasis<T>.Shape(shape.Cols),
                    Eigenbasis<T>.Shape(shape.Cols),
                }
            ),
        ]);
        layers =
        [
            .. State
                .Matrices.Chunk(MatricesPerLayer)
                .Select((state, i) => new Layer(shapes[i].Rows, shapes[i].Cols, state)),
        ];
    }

    public Packed<T> State { get; }

    public void Precondition(Packed<T> gradient, int step)
    {
        var rule = new AdamRule<T>(Beta1, Beta2, step);
        for (int i = 0; i < layers.Length; i++)
        {
            layers[i].Precondition(gradient.Matrices[i], rule);
            // The first bases are far from converged, so they get a round at every step.
            if (step % RefreshEvery == 0 || step < 20)
                layers[i].Refresh();
        }
    }

    /// <summary>One matrix. Rows are padded with zeros to whole vectors, and all state is kept in the rotated coordinates.</summary>
    private sealed class Layer
    {
        private readonly int rows,
            cols;
        private readonly Mat<T> mean,
            square,
            a,
            b,
            flipped,
            flippedOther;
        private readonly Eigenbasis<T> left,
            right;

        public Layer(int rows, int cols, Mat<T>[] state)
        {
            (this.rows, this.cols, mean, square) = (rows, cols, state[0], state[1]);
            (left, right) = (new(state[2], state[3]), new(state[4], state[5]));
            var work = new Packed<T>([
                (rows, mean.Cols),
                (rows, mean.Cols),
                (cols, Eigenbasis<T>.Padded(rows)),
                (cols, Eigenbasis<T>.Padded(rows)),
            ]).Matrices;
            (a, b, flipped, flippedOther) = (work[0], work[1], work[2], work[3]);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Precondition(in Mat<T> gradient, AdamRule<T> rule)
        {
            Mat<T> bare = a.ColRange(0, cols),
                flippedBare = flipped.ColRange(0, rows);
            gradient.CopyTo(a);
            left.Into(a, b);
            Blas.Transpose(b.ColRange(0, cols), flippedOther.ColRange(0, rows));
            right.Into(flippedOther, flipped);
            Blas.Transpose(flippedBare, bare);
            left.Observe(bare, flipped, Fade);
            right.Observe(flippedBare, a, Fade);
            Lanes.Map<AdamRule<T>, T>(rule, a.Flat(0, rows), mean.Flat(0, rows), square.Flat(0, rows));
            right.OutOfFromRight(a, b);
            left.OutOf(b, a);
            bare.CopyTo(gradient);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Refresh()
        {
            if (left.Refresh())
            {
                Blas.Multiply(left.Turn.ColRange(0, rows), mean, b);
                b.CopyTo(mean);
                square.CopyTo(b);
                for (int i = 0; i < rows; i++)
                    b.Row(left.Order[i]).CopyTo(square.Row(i));
            }
            if (right.Refresh())
            {
                Blas.Multiply(mean.ColRange(0, cols), right.TurnTransposed, b);
                b.CopyTo(mean);
                for (int i = 0; i < rows; i++)
                {
                    Span<T> row = square.Row(i),
                        old = b.Row(i);
                    row[..cols].CopyTo(old);
                    for (int j = 0; j < cols; j++)
                        row[j] = old[right.Order[j]];
                }
            }
            // The mean has turned and its square only moved, so an entry could now ask for a huge step.
            Span<T> means = mean.Flat(0, rows),
                squares = square.Flat(0, rows);
            for (int i = 0; i < means.Length; i++)
                squares[i] = T.MaxNative(squares[i], means[i] * means[i]);
        }
    }
}
