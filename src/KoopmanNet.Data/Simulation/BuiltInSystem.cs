using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Fills one run's states and inputs from random draws.</summary>
/// <returns>False for a run that is to be drawn again.</returns>
internal delegate bool RunSampler(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs);

/// <summary>A built-in system, and the size of its standard data set.</summary>
/// <param name="Name">What configs and commands call it.</param>
/// <param name="Dt">The time between rows.</param>
/// <param name="Steps">The steps of a run, which has one more row than that.</param>
/// <param name="States">The names of the state columns.</param>
/// <param name="Sample">Makes a run.</param>
internal sealed record BuiltInSystem(string Name, double Dt, int Steps, string[] States, RunSampler Sample)
{
    public string[] Inputs { get; init; } = [];

    /// <summary>The equations of a system that has an input.</summary>
    public Plant? Plant { get; init; }

    public required int TrainingRuns { get; init; }

    public int ValidationRuns { get; init; } = 1000;

    public int TestRuns { get; init; } = 500;
}
