using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The optimized solver's first guess at [A B]: least squares on consecutive rows of the tracks.</summary>
internal static class InitialSystem
{
    // In changes for each usual gap. Nearly dependent observables give faster rates, which take for ever to follow.
    private const double FastestRate = 100;

    public static Mat<double> Of(Track[] tracks, bool continuous)
    {
        int side = tracks[0].Y.Cols;
        int count = tracks.Sum(track => track.Gaps.Length);
        var regressors = new Mat<double>(count, side + tracks[0].U.Cols);
        var targets = new Mat<double>(count, side);
        int equation = 0;
        foreach (var track in tracks)
        {
            for (int row = 0; row < track.Gaps.Length; row++)
            {
                if (continuous)
                    WriteTrapezoidRule(track, row, regressors.Row(equation), targets.Row(equation));
                else if (track.Gaps.Span[row] == 1)
                    WriteOneStep(track, row, regressors.Row(equation), targets.Row(equation));
                equation++;
            }
        }

        double ridge = 0;
        while (true)
        {
            var system = LeastSquares.Solve(regressors, targets, count, _ => ridge).X.Transposed();
            bool tooFast = continuous && Flow.RateBound(system) > FastestRate;
            if (!tooFast)
                return system;
            ridge = Math.Max(1e-14, 100 * ridge);
        }
    }

    /// <summary>A · yₖ + B · uₖ = yₖ₊₁.</summary>
    private static void WriteOneStep(Track track, int row, Span<double> regressors, Span<double> target)
    {
        track.Y.Row(row).CopyTo(regressors);
        track.U.Row(row).CopyTo(regressors[target.Length..]);
        track.Y.Row(row + 1).CopyTo(target);
    }

    /// <summary>
    /// h · (A · (yₖ + yₖ₊₁) / 2 + B · uₖ) = yₖ₊₁ − yₖ, over a gap h. The rule's error grows as h³, so a long gap gets
    /// that much less weight.
    /// </summary>
    private static void WriteTrapezoidRule(Track track, int row, Span<double> regressors, Span<double> target)
    {
        double gap = track.Gaps.Span[row];
        double weight = 1 / (1 + (gap * gap * gap));
        double halfGap = weight * gap / 2;
        var earlier = track.Y.Row(row);
        var later = track.Y.Row(row + 1);
        Blas.Combine<double>(regressors[..target.Length], halfGap, earlier, halfGap, later);
        Blas.Scale<double>(regressors[target.Length..], track.U.Row(row), weight * gap);
        Blas.Combine<double>(target, weight, later, -weight, earlier);
    }
}
