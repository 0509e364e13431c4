using System.Globalization;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Simulated systems, for trying the tool and for its benchmarks.</summary>
public static class Systems
{
    // Room in each row for its time, its inputs and a share of the run's own objects, in numbers.
    private const int RowOverhead = 8;
    private const int RunsPerTask = 32;

    private static readonly BuiltInSystem[] All =
    [
        SlowManifold.Definition,
        Pendulum.Free,
        CylinderWake.OnAttractor,
        CylinderWake.InBox,
        Burgers.Definition,
        Lorenz.Definition,
        Pendulum.Forced,
        Duffing.Definition,
        Motor.Definition,
    ];

    /// <summary>The names that <see cref="Simulate(string, int?, long)"/> takes.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. All.Select(system => system.Name)];

    /// <summary>
    /// Simulates runs from random starts, to an error of about 1e-10. A run depends only on the seed and its number.
    /// </summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="trajectories">The number of runs. The default is that of the standard training set.</param>
    /// <param name="seed">Chooses the starts and the inputs.</param>
    /// <exception cref="KoopmanException">The name is unknown, or the number of runs is out of range.</exception>
    public static Trajectories Simulate(string name, int? trajectories = null, long seed = 0)
    {
        var system = Find(name);
        return Simulate(system, trajectories ?? system.TrainingRuns, seed);
    }

    internal static Trajectories Simulate(BuiltInSystem system, int count, long seed)
    {
        int rows = system.Steps + 1;
        int most = Limits.Values / (rows * (system.States.Length + RowOverhead));
        KoopmanException.Require(
            count >= 1 && count <= most,
            "data.trajectories",
            $"The number of trajectories is {count}, but for {system.Name} it must be from 1 to {most}."
        );

        double[] times = [.. Enumerable.Range(0, rows).Select(row => Math.Round(row * system.Dt, 10))];
        var runs = new Trajectory[count];
        Cores.ForRanges(count, RunsPerTask, (first, length) =>
        {
            for (int run = first; run < first + length; run++)
                runs[run] = SimulateRun(system, times, seed, run);
        });
        var columns = new ColumnNames
        {
            Trajectory = "run",
            Time = "t",
            States = system.States,
            Inputs = system.Inputs,
        };
        return new(runs, system.Dt, columns);
    }

    internal static BuiltInSystem Find(string name)
    {
        string wanted = name.Trim().Replace('_', '-');
        if (Array.Find(All, system => system.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)) is { } found)
            return found;
        throw new KoopmanException($"There is no built-in system '{name}'. Choose one of: {string.Join(", ", Names)}.")
        {
            Setting = "data.system",
        };
    }

    private static Trajectory SimulateRun(BuiltInSystem system, double[] times, long seed, int run)
    {
        var rng = new Rng(seed, run);
        var states = new Mat<double>(times.Length, system.States.Length);
        var inputs = new Mat<double>(times.Length, system.Inputs.Length);
        bool accepted = false;
        while (!accepted)
            accepted = system.Sample(ref rng, system.Dt, states, inputs);
        return new(states, times, inputs, run.ToString(CultureInfo.InvariantCulture));
    }
}
