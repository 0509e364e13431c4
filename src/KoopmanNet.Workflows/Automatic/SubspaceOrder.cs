using KoopmanNet.Fitting;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Finds the order of a subspace fit for each history, and remembers it.</summary>
internal sealed class SubspaceOrder(Trajectories train, CancellationToken cancellation)
{
    private const int StatesPerOutput = 16;
    private const int MostStates = 64;

    // A state has about this many coefficients for each other state, and each should rest on several rows.
    private const int RowsPerSquaredState = 8;

    private readonly Dictionary<string, int> known = [];

    /// <summary>The config with the fewest states that are about as good as any.</summary>
    public RunConfig Complete(RunConfig config)
    {
        var model = config.Model;
        string key = $"{model.LayoutFor(train.Columns)} {string.Join(",", model.Integrators ?? [])}";
        if (!known.ContainsKey(key))
            known[key] = Find(model);
        return config.WithModel(settings => settings with { Latent = known[key] });
    }

    private int Find(ModelConfig model)
    {
        var layout = model.LayoutFor(train.Columns);
        double rows = train.Sum(run => (double)run.Length) * layout.Channels;
        int supported = (int)Math.Sqrt(rows / RowsPerSquaredState);

        // Each step of a dead time takes a state.
        int wanted = Math.Max(Math.Min(MostStates, StatesPerOutput * layout.Channels), layout.InputDelays + 4);
        int most = Math.Clamp(
            Math.Min(wanted, Math.Max(supported, layout.InputDelays + 2)),
            layout.Channels,
            layout.Size
        );
        try
        {
            var integrators = Integrators.Named(model.Integrators, train.Columns, most);
            var hankel = HankelFactor.For(train, layout, most, cancellation);
            return new SubspaceSearch(train, hankel, layout, integrators, cancellation)
                .Simplest(most, model.Stable)
                .Order;
        }
        catch (Exception e) when (e is KoopmanException or ArithmeticException)
        {
            // The trial of these settings fails in the same way, and so is passed over.
            return most;
        }
    }
}
