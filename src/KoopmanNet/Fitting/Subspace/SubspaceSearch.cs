using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Chooses among subspace fits by simulating windows of the training data. Smooth inputs let the past predict the
/// inputs to come, and then only a ridge keeps the two apart; clean data wants none. So each order is fitted at
/// several ridges.
/// </summary>
internal sealed class SubspaceSearch
{
    // A stable fit stands in for an unstable one whose early error it exceeds by at most this factor, or by this
    // share of the variance. A plant that is unstable in truth fails both by far.
    private const double StabilityFactor = 4;
    private const double StabilityAllowance = 1e-4;

    // A lower order is about as good if its squared error is within this factor of the best, or is rounding error.
    private const double OrderFactor = 1.1;
    private const double RoundingError = 1e-14;

    private static readonly double[] Ridges = [1e-18, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2];

    private readonly SubspaceProjection[] projections;
    private readonly TrialWindows windows;
    private readonly int fewestStates;
    private readonly CancellationToken cancellation;

    /// <summary>Prepares fits with this layout, from a factor whose past is long enough for it.</summary>
    public SubspaceSearch(
        Trajectories data,
        HankelFactor hankel,
        StateLayout layout,
        Integrators integrators,
        CancellationToken cancellation
    )
    {
        fewestStates = Math.Max(1, integrators.Count);
        this.cancellation = cancellation;
        var all = new SubspaceProjection[Ridges.Length];
        Cores.For(Ridges.Length, i => all[i] = new(hankel, layout, integrators, Ridges[i]));
        projections = [.. all.Where(projection => projection.MostStates > 0)];
        if (projections.Length == 0)
        {
            throw new KoopmanException(
                "The outputs never vary, so there is no state to find. Check the columns, or give more rows."
            );
        }
        windows = new(data, layout, hankel);
    }

    /// <summary>The best fit with so many states, or with fewer where the data has no more.</summary>
    public StateSpace OfOrder(int order, bool stable) => Best(order, stable).Model;

    /// <summary>The fit with the fewest states, up to so many, that is about as good as any.</summary>
    public StateSpace Simplest(int mostOrder, bool stable)
    {
        int most = Math.Min(mostOrder, projections.Max(projection => projection.MostStates));
        int[] orders = [.. OrdersUpTo(most)];
        var fits = new Trial[orders.Length];
        Cores.For(orders.Length, i => fits[i] = Best(orders[i], stable));

        var eligible = Eligible(fits);
        double least = eligible.Min(Error);
        return eligible.First(fit => Error(fit) <= (OrderFactor * least) + RoundingError).Model;
    }

    /// <summary>Every order up to 12, then in steps of about a sixth, and last the highest.</summary>
    private IEnumerable<int> OrdersUpTo(int most)
    {
        for (int order = fewestStates; order < most; order += order < 12 ? 1 : order / 6)
            yield return order;
        yield return most;
    }

    /// <summary>The stable fits that do justice to the early steps, or all fits if there are none.</summary>
    private static Trial[] Eligible(IReadOnlyList<Trial> fits)
    {
        double bound = (StabilityFactor * fits.Min(fit => fit.EarlyError)) + StabilityAllowance;
        Trial[] stable = [.. fits.Where(fit => fit.IsStable && fit.EarlyError <= bound)];
        return stable.Length > 0 ? stable : [.. fits.Select(fit => fit with { IsStable = false })];
    }

    /// <summary>
    /// Even the true model of an unstable plant fails in a long simulation, so it goes by the early steps.
    /// </summary>
    private static double Error(Trial fit) => fit.IsStable ? fit.WholeError : fit.EarlyError;

    private Trial Best(int order, bool stable)
    {
        List<Trial> fits = [];
        foreach (var projection in projections)
        {
            cancellation.ThrowIfCancellationRequested();
            fits.Add(Try(projection.Fit(order, stable)));
            if (!fits[^1].IsStable)
                fits.Add(Try(projection.Fit(order, stable: true) with { IsStabilised = stable }));
        }
        return Eligible(fits).MinBy(Error)!;
    }

    private Trial Try(StateSpace model)
    {
        var (early, whole) = windows.Errors(model);
        return new(model, model.IsStable, early, whole);
    }

    private sealed record Trial(StateSpace Model, bool IsStable, double EarlyError, double WholeError);
}
