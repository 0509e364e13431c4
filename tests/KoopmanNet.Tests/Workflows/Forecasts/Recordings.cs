using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Workflows.Forecasts;

/// <summary>Records without inputs, on which the automatic choices are put to the test.</summary>
internal static class Recordings
{
    public static BuiltInSystem VanDerPol { get; } =
        new("van-der-pol", Dt: 0.05, Steps: 150, ["x", "v"], SampleVanDerPol) { TrainingRuns = 40 };

    /// <summary>A gene whose end product switches it off, too sharply for a polynomial.</summary>
    public static BuiltInSystem Goodwin { get; } =
        new("goodwin", Dt: 0.1, Steps: 100, ["x", "y", "z"], SampleGoodwin) { TrainingRuns = 100 };

    /// <summary>A trend and two harmonics of a year, by the month.</summary>
    public static double Season(double month) =>
        100 + (2 * month) + (30 * Math.Sin(Math.Tau * month / 12)) + (10 * Math.Cos(2 * Math.Tau * month / 12));

    /// <summary>exp(−0.1 t) (cos, sin)(2π t) for ten seconds, with noise of 0.01.</summary>
    public static Trajectories FadingRotation(int hertz)
    {
        var random = new Rng(1);
        var rows = Mat.Build(10 * hertz, 2, (row, channel) =>
        {
            double t = (double)row / hertz;
            return (Math.Exp(-0.1 * t) * Math.Cos(Math.Tau * (t - (channel / 4.0)))) + (0.01 * random.Normal());
        });
        return new([new(rows.ToArray())], 1.0 / hertz);
    }

    /// <summary>A heading that wraps at 360, whose rate decays by 0.99 a step.</summary>
    public static Trajectories Headings(int runs, double lowest = 0)
    {
        var random = new Rng(2);
        return new(Enumerable.Range(0, runs).Select(Run), 1, new() { States = ["heading", "rate"] });

        Trajectory Run(int _)
        {
            double heading = random.Uniform(0, 360);
            double rate = random.Uniform(-8, 8);
            var rows = new double[100, 2];
            for (int row = 0; row < 100; row++)
            {
                rows[row, 0] = heading - (360 * Math.Floor((heading - lowest) / 360));
                rows[row, 1] = rate;
                heading += rate;
                rate *= 0.99;
            }
            return new(rows);
        }
    }

    /// <summary>A daily cycle on a level that walks at random, and that steps far off before the last tenth.</summary>
    public static Trajectories DriftingLoad(int hours)
    {
        var random = new Rng(3);
        var rows = new double[hours, 1];
        double level = 0;
        for (int hour = 0; hour < hours; hour++)
        {
            level += (0.1 * random.Normal()) + (hour == hours * 9 / 10 ? 30 : 0);
            rows[hour, 0] = level + Math.Sin(Math.Tau * hour / 24) + (0.1 * random.Normal());
        }
        return new([new(rows)]);
    }

    /// <summary>One channel of some runs.</summary>
    public static Trajectories Sensor(Trajectories data, int channel) =>
        new(data.Select(run => new Trajectory(run.X.ColRange(channel, 1).ToArray())), data.Dt);

    private static bool SampleGoodwin(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        var start = new OdeState(rng.Uniform(0, 2), rng.Uniform(0, 2), rng.Uniform(0, 2));
        Ode.Solve(Rates, start, dt, states, inputs);
        return true;

        static OdeState Rates(OdeState s, double _) =>
            new((1 / (1 + Math.Pow(s.Z, 12))) - (0.5 * s.X), s.X - (0.5 * s.Y), s.Y - (0.5 * s.Z));
    }

    private static bool SampleVanDerPol(ref Rng rng, double dt, Mat<double> states, Mat<double> inputs)
    {
        var start = new OdeState(rng.Uniform(-2.5, 2.5), rng.Uniform(-2.5, 2.5));
        Ode.Solve((s, _) => new(s.Y, ((1 - (s.X * s.X)) * s.Y) - s.X), start, dt, states, inputs);
        return true;
    }
}
