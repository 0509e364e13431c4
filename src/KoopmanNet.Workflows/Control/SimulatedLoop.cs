using System.Diagnostics;
using KoopmanNet.Control;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Control;

/// <summary>A closed loop around a built-in system, with a row for each step.</summary>
internal sealed class SimulatedLoop
{
    private const int HorizonsOfSetPoint = 10;
    private const int MostSteps = 1_000_000;

    private SimulatedLoop(LoopSetup setup, BuiltInSystem system, int steps)
    {
        Setup = setup;
        System = system;
        Measured = new(steps, system.States.Length);
        Inputs = new(steps, system.Inputs.Length);
        Statuses = new ControlStatus[steps];
        Seconds = new double[steps];
    }

    public LoopSetup Setup { get; }

    public BuiltInSystem System { get; }

    public int Steps => Statuses.Length;

    public Mat<double> Measured { get; }

    /// <summary>The answer to each row of <see cref="Measured"/>, which acts until the next.</summary>
    public Mat<double> Inputs { get; }

    public ControlStatus[] Statuses { get; }

    /// <summary>How long the controller took.</summary>
    public double[] Seconds { get; }

    /// <exception cref="KoopmanException">There is no such system, or the model is not one of it.</exception>
    public static BuiltInSystem SystemFor(KoopmanModel model, string name)
    {
        var system = Systems.Find(name);
        if (system.Plant is null)
        {
            var plants = Systems.Names.Where(other => Systems.Find(other).Plant is not null);
            throw new KoopmanException($"{system.Name} has no input. Choose one of: {string.Join(", ", plants)}.");
        }
        var columns = model.Columns;
        bool fits =
            !columns.States.Except(system.States).Any()
            && columns.Inputs.SequenceEqual(system.Inputs)
            && Math.Abs(model.Dt - system.Dt) <= 1e-6 * system.Dt;
        if (fits)
            return system;
        throw new KoopmanException(
            $"The model has {Describe(columns.States, columns.Inputs, model.Dt)}, but {system.Name} has "
                + $"{Describe(system.States, system.Inputs, system.Dt)}. "
                + $"Train on the data of: koopman simulate {system.Name}"
        );

        static string Describe(IEnumerable<string> states, IEnumerable<string> inputs, double dt) =>
            $"the states {Wording.Names(states)}, the input {Wording.Names(inputs)} and a step of {dt:G6}";
    }

    /// <summary>Runs the loop, from a standstill.</summary>
    /// <param name="setup">The controller and its reference.</param>
    /// <param name="system">The result of <see cref="SystemFor"/>.</param>
    /// <param name="steps">The default is the rows of the reference, or some horizons for a set point.</param>
    /// <param name="load">Is added to the input, unknown to the controller.</param>
    public static SimulatedLoop Run(LoopSetup setup, BuiltInSystem system, int? steps, double load = 0)
    {
        int rows = setup.Reference.Rows;
        int count = steps ?? (rows > 1 ? rows : HorizonsOfSetPoint * setup.Options.Horizon);
        if (count is < 1 or > MostSteps)
            throw new KoopmanException($"The loop would take {count:N0} steps. Give --steps from 1 to {MostSteps:N0}.");

        var loop = new SimulatedLoop(setup, system, count);
        loop.Close(system.Plant!, load);
        return loop;
    }

    public double TimeOf(int step) => Math.Round(step * System.Dt, 10);

    /// <summary>A state or the input at each step.</summary>
    public double[] Column(string name)
    {
        int state = Array.IndexOf(System.States, name);
        return [.. Enumerable.Range(0, Steps).Select(step => state >= 0 ? Measured[step, state] : Inputs[step, 0])];
    }

    /// <summary>The reference of a tracked state at each step.</summary>
    public double[] Wanted(string name)
    {
        int place = Setup.Reference.Names.ToList().IndexOf(name);
        return [.. Enumerable.Range(0, Steps).Select(step => Setup.Reference.From(step)[place])];
    }

    private void Close(Plant plant, double load)
    {
        int[] read = [.. Setup.Model.Columns.States.Select(name => Array.IndexOf(System.States, name))];
        double[] row = new double[read.Length];
        var noise = new Rng(0);
        var state = plant.Start;
        Setup.Controller.Reset();
        for (int step = 0; step < Steps; step++)
        {
            plant.Measure(state, ref noise, Measured.Row(step));
            for (int i = 0; i < row.Length; i++)
                row[i] = Measured[step, read[i]];
            long start = Stopwatch.GetTimestamp();
            Statuses[step] = Setup.Step(step, row, Inputs.Row(step));
            Seconds[step] = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
            state = plant.Advance(state, Inputs[step, 0] + load, System.Dt);
        }
    }
}
