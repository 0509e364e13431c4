using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// What a fit of DMD or EDMD will take, judged from its sizes before it starts. It factors a matrix that is
/// <see cref="Long"/> by <see cref="Side"/>, and then decomposes square matrices of that side.
/// </summary>
/// <param name="Long">The snapshots, or the numbers of a state if those are more.</param>
/// <param name="Side">The observables, or the snapshots if those are fewer.</param>
/// <param name="Advice">How to ask for less.</param>
internal sealed record FitCost(long Long, long Side, string Advice)
{
    // The square matrices that even the simplest fit holds at once.
    private const int FewestMatrices = 8;

    // As measured on one core with AVX2. Only the factoring uses more than one.
    private const double FactoringSecondsPerProduct = 2e-10;
    private const double ManagedSecondsPerCube = 1.5e-8;
    private const double LapackSecondsPerCube = 2e-9;

    private static readonly TimeSpan WorthTelling = TimeSpan.FromSeconds(20);

    public double Bytes => (double)FewestMatrices * sizeof(double) * Side * Side;

    public TimeSpan Time
    {
        get
        {
            double square = (double)Side * Side;
            double factoring = FactoringSecondsPerProduct * Long * square / Math.Min(2, Cores.Count);
            double secondsPerCube = LibTorchLapack.IsInstalled ? LapackSecondsPerCube : ManagedSecondsPerCube;
            return TimeSpan.FromSeconds(factoring + (secondsPerCube * square * Side));
        }
    }

    /// <summary>Refuses a fit that cannot be held in memory, and gives notice of one that will be long.</summary>
    public static void Check(RunConfig config, Dataset data, Reporter reporter)
    {
        // Past the limit on observables, the fit has a refusal of its own.
        if (Of(config.Model, data) is not { Side: <= Limits.Features } cost)
            return;
        string work = $"Decomposing a matrix of {cost.Long:N0} × {cost.Side:N0}";
        MemoryLimit.Require(cost.Bytes, work, cost.Advice);
        if (cost.Time >= WorthTelling)
            reporter.Notice($"{work} takes roughly {WorkflowProgress.Describe(cost.Time)}. {cost.Advice}");
    }

    /// <summary>Null for a fit that is small whatever the data, or that is not of this kind.</summary>
    public static FitCost? Of(ModelConfig model, Dataset data)
    {
        int stateSize = model.LayoutFor(data.Columns).OutputSize;
        long snapshots = Math.Max(1, data.Training.Rows - (data.Training.Runs * model.History));
        if (model.ToDictionary(seed: 0) is { } dictionary)
        {
            dictionary.Check(stateSize);
            long observables = (long)dictionary.Size(dictionary.Coordinates(stateSize));
            return new(snapshots, observables, "A smaller dictionary takes less.");
        }
        if (model.Observables != ObservableKind.Linear)
            return null;

        // Only data in memory can be decomposed snapshot against snapshot.
        long side = data.Split is null ? stateSize : Math.Min(stateSize, snapshots);
        if (Dmd.ReducesFirst(side, model.Rank))
            return null;
        string advice =
            side > Dmd.LargestDirect
                ? "A small model.rank, such as 20, takes far less."
                : "Fewer delays, channels or rows take less.";
        return new(Math.Max(stateSize, snapshots), side, advice);
    }
}
