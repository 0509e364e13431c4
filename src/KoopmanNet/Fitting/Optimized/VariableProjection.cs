using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Finds the [A B] whose solutions pass closest to some tracks. Each track's start enters linearly and is projected out
/// (Golub and Pereyra, with Kaufman's Jacobian), and Levenberg-Marquardt does the rest. The Jacobian is never held whole.
/// </summary>
/// <param name="weights">What an error in each coordinate is multiplied by.</param>
/// <param name="continuous">Whether A is a differential equation's matrix rather than a map's.</param>
/// <param name="cancellation">Stops the fit.</param>
internal sealed class VariableProjection(double[] weights, bool continuous, CancellationToken cancellation)
{
    // A rate this far above one for each usual gap cannot be seen in the data, and would only make the flow slow to follow.
    private const double Fastest = 100;

    private int Side => weights.Length;

    /// <summary>The weighted sum of squares of the tracks themselves.</summary>
    public double Total(Track[] tracks) =>
        tracks.Sum(track =>
            Enumerable.Range(0, Side).Sum(j => weights[j] * weights[j] * Blas.SumOfSquares(track.Y.ColRange(j, 1)))
        );

    /// <summary>Goes on until a step gains less than <paramref name="tolerance"/> of the cost.</summary>
    public (Mat<double> System, double Cost, bool Converged) Minimise(
        Mat<double> system,
        Track[] tracks,
        int iterations,
        double tolerance
    )
    {
        var (starts, cost) = Starts(system, tracks);
        if (Tamed(system, tracks) is { } tame && Starts(tame, tracks) is var other && !(2 * cost < other.Cost))
            (system, starts, cost) = (tame, other.Starts, other.Cost);
        double floor = 1e-27 * Total(tracks),
            damping = 1e-6,
            fastest = Math.Max(Fastest, Flow.Speed(system));
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (cost <= floor || !double.IsFinite(cost) || Linearise(system, tracks, starts) is var r && !r.IsFinite())
                return (system, cost, cost <= floor);
            double before = cost;
            for (; cost == before; damping *= cost == before ? 10 : 0.1)
            {
                var (trial, promised) = Step(system, r, damping);
                if (!(promised > 1e-3 * tolerance * cost))
                    return (system, cost, true);
                if (
                    (!continuous || Flow.Speed(trial) <= fastest)
                    && Starts(trial, tracks) is var tried
                    && tried.Cost < cost
                )
                    (system, starts, cost) = (trial, tried.Starts, tried.Cost);
            }
            if (before - cost < tolerance * cost)
                return (system, cost, true);
        }
        return (system, cost, false);
    }

    /// <summary>One Gauss-Newton step, for tracks that are a resample of those whose minimum is near.</summary>
    public Mat<double> Step(Mat<double> system, Track[] tracks) =>
        Linearise(system, tracks, Starts(system, tracks).Starts) is var r
        && r.IsFinite()
        && Step(system, r, 1e-12).System is var moved
        && (!continuous || Flow.Speed(moved) <= 10 * Fastest)
            ? moved
            : throw Bagging.Unbounded();

    private static (Mat<double> System, double Gain) Step(Mat<double> system, Mat<double> r, double damping)
    {
        Mat<double> jacobian = r.ColRange(0, r.Rows),
            error = r.ColRange(r.Rows, 1),
            step = LeastSquares.Solve(jacobian, error, 1, _ => damping).X,
            change = jacobian * step;
        return (
            system.Minus(new(step.Data, system.Rows, system.Cols)),
            Blas.Dot<double>(change.Data, error.Times(2).Minus(change).Data)
        );
    }

    /// <summary>A stable system, if this one grows enough over a track to swamp its digits. A mode that fits only noise may do that.</summary>
    private Mat<double>? Tamed(Mat<double> system, Track[] tracks)
    {
        Mat<double> a = system.ColRange(0, Side),
            identity = Mat.Identity(Side),
            b = system.ColRange(Side, system.Cols - Side);
        double rate = new Eigen(a).Values.Max(value => continuous ? value.Real : Math.Log(value.Magnitude));
        if (rate * tracks.Max(track => track.Gaps.ToArray().Sum()) < 12)
            return null;
        if (!continuous)
            return Stabiliser.Project(a)?.Beside(b);
        // Cayley's transform takes the left half-plane to the unit disc.
        double step = 0.5 / Flow.Speed(system);
        return Stabiliser.Project(identity.Plus(a, step) * identity.Plus(a, -step).Inverse()) is { } map
            ? (map.Minus(identity) * map.Plus(identity).Inverse()).Times(1 / step).Beside(b)
            : null;
    }

    /// <summary>The best start of each track, and the squared error that is left.</summary>
    private (Mat<double> Starts, double Cost) Starts(Mat<double> system, Track[] tracks)
    {
        var starts = new Mat<double>(tracks.Length, Side);
        double[] costs = new double[tracks.Length];
        Cores.ForRanges(tracks.Length, 1 + (tracks.Length / 16), (first, count) =>
        {
            var (flow, qr) = (new Flow(system, continuous, byEntry: false), new TallQr(Side + 1, Side + 1));
            for (int i = first; i < first + count; i++)
            {
                qr.Forget(Side + 1);
                Absorb(tracks[i], tracks[i].Y.Row(0), flow, qr);
                var r = qr.R;
                var correction = LeastSquares.BackSubstitute(r.Block(0, Side, 0, Side), r.Block(0, Side, Side, 1));
                // A resample may leave a track too few rows to fix its start.
                Blas.Combine<double>(
                    starts.Row(i),
                    1,
                    tracks[i].Y.Row(0),
                    -1,
                    correction.IsFinite() ? correction.Data : new double[Side]
                );
                costs[i] = r[Side, Side] * r[Side, Side];
            }
        });
        return (starts, costs.Sum());
    }

    /// <summary>The R of [Jacobian, error], without what a change of the starts could mend.</summary>
    private Mat<double> Linearise(Mat<double> system, Track[] tracks, Mat<double> starts)
    {
        int unknowns = system.Rows * system.Cols,
            size = 1 + ((tracks.Length - 1) / (unknowns > 100 ? 2 : 8));
        var parts = new Mat<double>[1 + ((tracks.Length - 1) / size)];
        Cores.ForRanges(tracks.Length, size, (first, count) =>
        {
            var (flow, qr) = (
                new Flow(system, continuous, byEntry: true),
                new TallQr(Side + unknowns, Side + unknowns + 1)
            );
            for (int i = first; i < first + count; i++)
            {
                qr.Forget(Side);
                Absorb(tracks[i], starts.Row(i), flow, qr);
            }
            parts[first / size] = qr.R.Block(Side, unknowns, Side, unknowns + 1);
        });
        return parts.Aggregate(TallQr.Merge);
    }

    /// <summary>Gives the QR an equation for each coordinate of each row: the flow's derivatives, and last its error.</summary>
    private void Absorb(Track track, ReadOnlySpan<double> start, Flow flow, TallQr qr)
    {
        using var scratch = Scratch.Open();
        var rows = flow.Rows;
        var block = scratch.Take(rows.Rows, Side * Math.Min(track.Y.Rows, 1 + (255 / Side)));
        int last = rows.Rows - 1,
            used = 0;
        flow.Start(start);
        for (int k = 0; k < track.Y.Rows; k++)
        {
            if (k > 0)
                flow.Advance(track.Gaps.Span[k - 1], track.U.Row(k - 1));
            for (int j = 0; j < Side; j++, used++)
            {
                double weight = weights[j] * Math.Sqrt(track.Counts?[k] ?? 1);
                for (int i = 0; i < last; i++)
                    block[i, used] = weight * rows[i, j];
                block[last, used] = weight * (rows[last, j] - track.Y[k, j]);
            }
            if (used < block.Cols && k < track.Y.Rows - 1)
                continue;
            cancellation.ThrowIfCancellationRequested();
            qr.Absorb(block.ColRange(0, used));
            used = 0;
        }
    }
}
