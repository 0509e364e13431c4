using System.Text.Json;
using KoopmanNet.Control;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Control;

namespace KoopmanNet.Experiments;

/// <summary>A task: the first state of a built-in system follows a reference, with a weight of 1.</summary>
/// <param name="System">The built-in system, whose input stays within ±1.</param>
/// <param name="Name">What the tables call it.</param>
/// <param name="Horizon">The steps that are planned.</param>
/// <param name="Duration">How long the loop runs, in the system's time.</param>
/// <param name="Wanted">The reference at a time.</param>
internal sealed record ControlScenario(
    string System,
    string Name,
    int Horizon,
    double Duration,
    Func<double, double> Wanted
)
{
    private const double InputLimit = 1;
    private const string Motor = "motor";
    private const string Pendulum = "forced-pendulum";

    /// <summary>The reported scenarios. The first three have the weights and references of Korda and Mezić.</summary>
    public static ControlScenario[] Reported { get; } =
    [
        new(Motor, "steps", 25, 3, t => t < 1.5 ? -0.3 : 0.3) { Effort = 0.01 },
        new(Motor, "cosine, |x2| ≤ 0.4", 25, 3, t => 0.5 * Wave(t / 3)) { Effort = 0.01, Limit = ("x2", 0.4) },
        new(Motor, "the same", 100, 3, t => 0.5 * Wave(t / 3)) { Effort = 0.01, Limit = ("x2", 0.4) },
        new(Motor, "small sine", 25, 3, t => 0.2 * Wave(t - 0.25)) { Rate = 0.1 },
        new(Pendulum, "steps", 50, 15, t => t % 10 < 5 ? 0.6 : -0.4) { Rate = 0.1 },
        new(Pendulum, "sine, |ω| ≤ 0.8", 50, 15, t => Wave((t / 7) - 0.25)) { Rate = 0.1, Limit = ("omega", 0.8) },
        new(Pendulum, "small sine", 25, 15, t => 0.4 * (1 - Wave(t / 8))) { Effort = 0.001, Rate = 0.01 },
    ];

    /// <summary>Others of the same kinds, on which the controller's own constants are chosen.</summary>
    public static ControlScenario[] Validation { get; } =
    [
        new(Motor, "steps", 20, 3, t => (t % 1.4) < 0.7 ? 0.15 : -0.5) { Effort = 0.02 },
        new(Motor, "cosine, |x2| ≤ 0.3", 30, 3, t => -0.45 * Wave(t / 2)) { Effort = 0.005, Limit = ("x2", 0.3) },
        new(Motor, "out of reach", 80, 3, t => 0.8 * Wave(t / 2)) { Rate = 0.02 },
        new(Motor, "small sine", 30, 3, t => 0.3 * Wave((t / 1.5) + 0.25)) { Rate = 0.05 },
        new(Pendulum, "steps", 40, 12, t => t % 8 < 4 ? -0.8 : 0.2) { Rate = 0.05 },
        new(Pendulum, "sine, |ω| ≤ 0.6", 60, 12, t => 0.8 * Wave((t / 6) + 0.25))
        {
            Rate = 0.2,
            Limit = ("omega", 0.6),
        },
        new(Pendulum, "small sine", 30, 12, t => 0.3 * (Wave(t / 5) - 1)) { Effort = 0.002, Rate = 0.02 },
    ];

    /// <summary>A set point for each system, with a load that is added to its input.</summary>
    public static (ControlScenario Scenario, double Load)[] UnderLoad { get; } =
    [
        (new(Motor, "set point 0.2", 25, 5, _ => 0.2) { Rate = 0.1 }, -0.2),
        (new(Pendulum, "set point 0.5", 50, 40, _ => 0.5) { Rate = 0.1 }, -0.2),
    ];

    public double Effort { get; init; }

    public double Rate { get; init; }

    /// <summary>A state that is to stay within ± a size.</summary>
    public (string State, double Size)? Limit { get; init; }

    private BuiltInSystem Definition => Systems.Find(System);

    /// <summary>The input under which the system rests where it starts. The motor must bear its load.</summary>
    private double Initial => System == Motor ? 3.3333 / (22.9478 * Definition.Plant!.Start.Y) : 0;

    private double[] ReferenceRows =>
        [.. Enumerable.Range(0, (int)Math.Round(Duration / Definition.Dt)).Select(row => Wanted(row * Definition.Dt))];

    public ControlOptions Options()
    {
        string input = Definition.Inputs[0];
        Dictionary<string, (double, double)> limits = new() { [input] = (-InputLimit, InputLimit) };
        if (Limit is var (state, size))
            limits[state] = (-size, size);
        return new()
        {
            Horizon = Horizon,
            Track = new Dictionary<string, double> { [Definition.States[0]] = 1 },
            Effort = new Dictionary<string, double> { [input] = Effort },
            Rate = new Dictionary<string, double> { [input] = Rate },
            Limits = limits,
            Initial = new Dictionary<string, double> { [input] = Initial },
        };
    }

    public SimulatedLoop Run(KoopmanModel model, ControlOptions options, double load = 0)
    {
        var controller = new PredictiveController(model, options);
        var setup = new LoopSetup(model, new(), options, controller, new(controller.Tracked, ReferenceRows));
        return SimulatedLoop.Run(setup, Definition, steps: null, load);
    }

    /// <summary>What run_casadi.py reads.</summary>
    public string ToJson() =>
        JsonSerializer.Serialize(
            new
            {
                System,
                Definition.Dt,
                Horizon,
                Effort,
                Rate,
                InputLimit,
                Initial,
                LimitedState = Array.IndexOf(Definition.States, Limit?.State),
                StateLimit = Limit?.Size,
                Start = new[] { Definition.Plant!.Start.X, Definition.Plant.Start.Y },
                Reference = ReferenceRows,
            }
        );

    private static double Wave(double turns) => Math.Cos(2 * Math.PI * turns);
}
