using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// How far the solutions of a system [A B] pass from some tracks: cost = Σ ‖W · (y(tₖ) − Yₖ)‖², over all their rows.
/// Each track's start enters linearly, and so is solved for and projected out (Golub and Pereyra, 1973, with Kaufman's
/// Jacobian). The Jacobian is never held whole.
/// </summary>
/// <param name="weights">The diagonal of W.</param>
/// <param name="continuous">Whether A is a differential equation's matrix rather than a map's.</param>
/// <param name="cancellation">Stops the fit.</param>
internal sealed class VariableProjection(double[] weights, bool continuous, CancellationToken cancellation)
{
    private const int EquationsInBlock = 256;

    public bool IsContinuous => continuous;

    private int Side => weights.Length;

    /// <summary>The weighted sum of squares of the tracks themselves, which is the cost of predicting zero.</summary>
    public double SumOfSquares(Track[] tracks)
    {
        return tracks.Sum(track => Enumerable.Range(0, Side).Sum(j => OfCoordinate(track, j)));

        double OfCoordinate(Track track, int j) => weights[j] * weights[j] * Blas.SumOfSquares(track.Y.ColRange(j, 1));
    }

    /// <summary>Finds the best start of each track under a system, and the cost that is left.</summary>
    public TrackFit Evaluate(Mat<double> system, Track[] tracks)
    {
        var starts = new Mat<double>(tracks.Length, Side);
        double[] costs = new double[tracks.Length];
        Cores.ForRanges(tracks.Length, 1 + (tracks.Length / 16), (first, count) =>
        {
            var flow = new Flow(system, continuous, byEntry: false);
            var qr = new TallQr(Side + 1, Side + 1);
            for (int i = first; i < first + count; i++)
                costs[i] = FitStart(tracks[i], flow, qr, starts.Row(i));
        });
        return new(system, starts, costs.Sum());
    }

    /// <summary>The R of [Jacobian, error], without what a change of the starts could remove.</summary>
    public Mat<double> Linearise(TrackFit fit, Track[] tracks)
    {
        int unknowns = fit.System.Rows * fit.System.Cols;
        // Each piece of the work costs a merge, which is cubic in the unknowns.
        int mostPieces = unknowns > 100 ? 2 : 8;
        int tracksInPiece = (tracks.Length + mostPieces - 1) / mostPieces;
        var pieces = new Mat<double>[(tracks.Length + tracksInPiece - 1) / tracksInPiece];
        Cores.ForRanges(tracks.Length, tracksInPiece, (first, count) =>
        {
            // The start comes first among the unknowns, so R's later rows are free of it.
            var flow = new Flow(fit.System, continuous, byEntry: true);
            var qr = new TallQr(Side + unknowns, Side + unknowns + 1);
            for (int i = first; i < first + count; i++)
            {
                qr.Forget(Side);
                AddEquations(tracks[i], fit.Starts.Row(i), flow, qr);
            }
            pieces[first / tracksInPiece] = qr.R.Block(Side, unknowns, Side, unknowns + 1);
        });
        return pieces.Aggregate(TallQr.Merge);
    }

    /// <summary>Corrects the track's first row by least squares, writes that start, and returns its cost.</summary>
    private double FitStart(Track track, Flow flow, TallQr qr, Span<double> start)
    {
        var firstRow = track.Y.Row(0);
        qr.Forget(Side + 1);
        AddEquations(track, firstRow, flow, qr);
        var r = qr.R;
        var correction = LeastSquares.BackSubstitute(r.Block(0, Side, 0, Side), r.Block(0, Side, Side, 1));
        // A resample may leave a track too few rows to fix its start.
        if (!correction.IsFinite())
            correction.Fill(0);
        Blas.Combine<double>(start, 1, firstRow, -1, correction.Data);
        return r[Side, Side] * r[Side, Side];
    }

    /// <summary>
    /// Gives the QR an equation for each coordinate of each row: its derivatives, and last its error.
    /// </summary>
    private void AddEquations(Track track, ReadOnlySpan<double> start, Flow flow, TallQr qr)
    {
        using var scratch = Scratch.Open();
        var solution = flow.Rows;
        int derivatives = solution.Rows - 1;
        int rowsInBlock = Math.Min(track.Y.Rows, (EquationsInBlock + Side - 1) / Side);
        var block = scratch.Take(solution.Rows, Side * rowsInBlock);
        int equations = 0;
        flow.Start(start);
        for (int row = 0; row < track.Y.Rows; row++)
        {
            if (row > 0)
                flow.Advance(track.Gaps.Span[row - 1], track.U.Row(row - 1));
            double rowWeight = Math.Sqrt(track.Counts?[row] ?? 1);
            for (int j = 0; j < Side; j++)
            {
                double weight = weights[j] * rowWeight;
                for (int i = 0; i < derivatives; i++)
                    block[i, equations] = weight * solution[i, j];
                block[derivatives, equations] = weight * (solution[derivatives, j] - track.Y[row, j]);
                equations++;
            }

            bool isLastRow = row == track.Y.Rows - 1;
            if (equations == block.Cols || isLastRow)
            {
                cancellation.ThrowIfCancellationRequested();
                qr.Absorb(block.ColRange(0, equations));
                equations = 0;
            }
        }
    }
}

/// <summary>A system [A B], the best start of each track under it as rows, and the cost of those solutions.</summary>
internal readonly record struct TrackFit(Mat<double> System, Mat<double> Starts, double Cost);
