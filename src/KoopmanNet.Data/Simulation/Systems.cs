using System.Globalization;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Simulated systems, for trying the tool and for its benchmarks.</summary>
public static class Systems
{
    private static readonly BuiltInSystem[] All =
    [
        new("slow-manifold", 0.02, 50, ["x1", "x2"], SlowManifold) { TrainingRuns = 10_500 },
        new("pendulum", 0.02, 50, ["theta", "omega"], Pendulum) { TrainingRuns = 10_500 },
        new("wake-attractor", 0.05, 120, ["x", "y", "z"], WakeAttractor) { TrainingRuns = 5_000 },
        new("wake-box", 0.01, 100, ["x", "y", "z"], WakeBox) { TrainingRuns = 5_000 },
        new("burgers", 0.02, 50, [.. Enumerable.Range(0, Burgers.Points).Select(i => "u" + i)], Burgers.Sample)
        {
            TrainingRuns = 1_000,
            ValidationRuns = 100,
            TestRuns = 100,
        },
        new("lorenz", 0.01, 50, ["x", "y", "z"], Lorenz) { TrainingRuns = 5_000 },
        new("forced-pendulum", 0.02, 50, ["theta", "omega"], ForcedPendulum)
        {
            Inputs = ["torque"],
            TrainingRuns = 5_000,
        },
    ];

    /// <summary>The names that <see cref="Simulate"/> takes.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. All.Select(system => system.Name)];

    /// <summary>Simulates runs from random starts, to an error of about 1e-10. A run depends only on the seed and its number.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="trajectories">The number of runs. The default is the size of the system's standard training set.</param>
    /// <param name="seed">Chooses the starts and the inputs.</param>
    /// <exception cref="KoopmanException">The name is unknown, or the number of runs is out of range.</exception>
    public static Trajectories Simulate(string name, int? trajectories = null, long seed = 0)
    {
        var system = Find(name);
        int count = trajectories ?? system.TrainingRuns,
            rows = system.Steps + 1,
            most = Limits.Values / (rows * (system.States.Length + 8));
        KoopmanException.Require(
            count >= 1 && count <= most,
            "data.trajectories",
            $"The number of trajectories is {count}, but for {system.Name} it must be from 1 to {most}."
        );
        double[] times = [.. Enumerable.Range(0, rows).Select(i => Math.Round(i * system.Dt, 10))];
        var runs = new Trajectory[count];
        Cores.ForRanges(count, 32, (first, length) =>
        {
            for (int run = first; run < first + length; run++)
            {
                var rng = new Rng(seed, run);
                Mat<double> states = new(rows, system.States.Length),
                    inputs = new(rows, system.Inputs.Length);
                while (!system.Sample(ref rng, system.Dt, states, inputs)) { }
                runs[run] = new(states, times, inputs, run.ToString(CultureInfo.InvariantCulture));
            }
        });
        return new(
            runs,
            system.Dt,
            new()
            {
                Trajectory = "run",
                Time = "t",
                States = system.States,
                Inputs = system.Inputs,
            }
        );
    }

    internal static BuiltInSystem Find(string name) =>
        All.FirstOrDefault(system =>
            system.Name.Equals(name.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase)
        )
        ?? throw new KoopmanException(
            $"There is no built-in system '{name}'. Choose one of: {string.Join(", ", Names)}."
        )
        {
            Setting = "data.system",
        };

    private static bool SlowManifold(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        Ode.Solve(
            (x, y, _, _) => (-0.05 * x, (x * x) - y, 0),
            (rng.Uniform(-0.5, 0.5), rng.Uniform(-0.5, 0.5), 0),
            dt,
            1,
            states,
            inputs
        );
        return true;
    }

    private static bool Pendulum(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        double theta = rng.Uniform(-3.1, 3.1),
            omega = rng.Uniform(-2, 2);
        if ((omega * omega / 2) - Math.Cos(theta) > 0.99)
            return false;
        Ode.Solve((x, y, _, _) => (y, -Math.Sin(x), 0), (theta, omega, 0), dt, 1, states, inputs);
        return true;
    }

    /// <summary>The torque holds a level within ±1 for 1 to 25 rows at a time.</summary>
    private static bool ForcedPendulum(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        for (int row = 0, held; row < inputs.Rows; row += held)
        {
            held = Math.Min(1 + rng.Below(25), inputs.Rows - row);
            inputs.RowRange(row, held).Fill(rng.Uniform(-1, 1));
        }
        Ode.Solve(
            (x, y, _, torque) => (y, torque - Math.Sin(x) - (0.1 * y), 0),
            (rng.Uniform(-2, 2), rng.Uniform(-1.5, 1.5), 0),
            dt,
            1,
            states,
            inputs
        );
        return true;
    }

    private static bool WakeAttractor(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        double radius = rng.Uniform(0, 1.1),
            angle = rng.Uniform(0, Math.Tau);
        Ode.Solve(Wake, (radius * Math.Cos(angle), radius * Math.Sin(angle), radius * radius), dt, 2, states, inputs);
        return true;
    }

    private static bool WakeBox(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        Ode.Solve(Wake, (rng.Uniform(-1.1, 1.1), rng.Uniform(-1.1, 1.1), rng.Uniform(0, 2.42)), dt, 1, states, inputs);
        return Enumerable.Range(0, states.Rows).All(row => states[row, 2] <= 2.5);
    }

    /// <summary>The mean-field model of the wake of a cylinder.</summary>
    private static (double, double, double) Wake(double x, double y, double z, double _) =>
        ((0.1 * x) - y - (0.1 * x * z), x + (0.1 * y) - (0.1 * y * z), -10 * (z - (x * x) - (y * y)));

    /// <summary>Each run starts on the attractor, three time units after a random point near it.</summary>
    private static bool Lorenz(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        Field field = (x, y, z, _) => (10 * (y - x), (x * (28 - z)) - y, (x * y) - (8.0 / 3 * z));
        Ode.Solve(
            field,
            Ode.Advance(field, (rng.Uniform(-15, 15), rng.Uniform(-20, 20), rng.Uniform(5, 40)), 0, 3, 100),
            dt,
            1,
            states,
            inputs
        );
        return true;
    }
}
