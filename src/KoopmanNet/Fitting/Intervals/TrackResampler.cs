using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Resamples for the optimized solver, whose errors belong to single rows and not to pairs.</summary>
internal sealed class TrackResampler : Resampler
{
    private const int MostGroups = 1000;

    private readonly OptimizedDmd solver;
    private readonly long[] bounds;

    // The fit to all the data, from which each resample starts.
    private readonly Mat<double> system;

    public TrackResampler(ModelParts model, Trajectories data, bool overRuns, CancellationToken cancellation)
    {
        var atModelStep = new Trajectories(data, model.Dt, data.Columns) { IsScattered = data.IsScattered };
        var timeline = Timeline.Of(atModelStep, model.Layout);
        solver = new(model, timeline, cancellation);

        int history = model.Layout.History;
        var runs = timeline.Runs.Select(run => (run.Source, run.X.Rows - history));
        bounds = GroupBounds(model, runs, overRuns, MostGroups, shortestBlock: 1 + history);
        system = solver.Solve(warnings: []);
    }

    public override int Groups => bounds.Length - 1;

    public override Mat<double> Fit(double[] counts)
    {
        double[] countOfRow = new double[bounds[^1]];
        for (int group = 0; group < Groups; group++)
            countOfRow.AsSpan((int)bounds[group]..(int)bounds[group + 1]).Fill(counts[group]);

        List<Track> resample = [];
        int firstRow = 0;
        foreach (var track in solver.Tracks)
        {
            double[] own = countOfRow[firstRow..(firstRow + track.Y.Rows)];
            if (own.Any(count => count > 0))
                resample.Add(track with { Counts = own });
            firstRow += track.Y.Rows;
        }
        return solver.Refit(system, [.. resample]) ?? throw Unbounded();
    }
}
