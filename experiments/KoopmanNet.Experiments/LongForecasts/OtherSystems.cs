using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>Systems that the tool does not ship, on which its defaults must work as well.</summary>
internal static class OtherSystems
{
    private const int Substeps = 8;

    public static BuiltInSystem[] All { get; } =
    [
        Of("selkov", Selkov, dt: 0.1, steps: 150, runs: 600, (0.2, 2), (0.2, 2)),
        Of("van-der-pol", VanDerPol, dt: 0.05, steps: 100, runs: 500, (-3, 3), (-3, 3)),
        Of("lotka-volterra", LotkaVolterra, dt: 0.05, steps: 150, runs: 500, (0.5, 2), (0.5, 2)),
        Of("wilson-cowan", WilsonCowan, dt: 0.05, steps: 100, runs: 1000, (0, 1), (0, 1)),
        Of("quadratic-drag", QuadraticDrag, dt: 0.05, steps: 100, runs: 1000, (-2, 2), (-2, 2)),
        Of("repressilator", Repressilator, dt: 0.05, steps: 150, runs: 1000, (0, 5), (0, 5), (0, 5)),
        Of("reactor", Reactor, dt: 0.02, steps: 100, runs: 500, (0.2, 1), (0, 3)),
        Of("fitzhugh-nagumo", FitzHughNagumo, dt: 0.2, steps: 100, runs: 500, (-2, 2), (-0.5, 1.5)),
        Of("morse", Morse, dt: 0.05, steps: 50, runs: 1000, (-0.4, 1), (-0.6, 0.6)),
        Of("morris-lecar", MorrisLecar, dt: 0.5, steps: 150, runs: 500, (-60, 40), (0, 0.6)),
        Of("goodwin", Goodwin, dt: 0.1, steps: 150, runs: 1000, (0, 2), (0, 2), (0, 2)),
        Of("rosenzweig-macarthur", RosenzweigMacArthur, dt: 0.1, steps: 150, runs: 1000, (0.1, 3), (0.2, 3)),
        Of("power-swing", PowerSwing, dt: 0.05, steps: 100, runs: 1000, (-0.5, 1.5), (-0.8, 0.8)),
        Of("enzyme", Enzyme, dt: 0.05, steps: 100, runs: 1000, (0, 3), (0, 3)),
    ];

    /// <summary>Sel'kov's model of glycolysis, on its way to a limit cycle.</summary>
    private static OdeState Selkov(OdeState s, double _)
    {
        double rate = (0.08 + (s.X * s.X)) * s.Y;
        return new(rate - s.X, 0.6 - rate);
    }

    private static OdeState VanDerPol(OdeState s, double _) => new(s.Y, ((1 - (s.X * s.X)) * s.Y) - s.X);

    /// <summary>Closed orbits, whose period depends on the start.</summary>
    private static OdeState LotkaVolterra(OdeState s, double _) => new(s.X * (1 - s.Y), s.Y * (s.X - 1));

    /// <summary>Two populations of neurons with steep sigmoids.</summary>
    private static OdeState WilsonCowan(OdeState s, double _)
    {
        return new(Sigmoid((10 * s.X) - (10 * s.Y) - 2) - s.X, Sigmoid((10 * s.X) + (2 * s.Y) - 6) - s.Y);

        static double Sigmoid(double value) => 1 / (1 + Math.Exp(-value));
    }

    /// <summary>A softening spring, under a drag that is not smooth at rest.</summary>
    private static OdeState QuadraticDrag(OdeState s, double _) =>
        new(s.Y, (-2 * Math.Tanh(s.X)) - (0.1 * s.Y * Math.Abs(s.Y)));

    /// <summary>Three genes that repress each other in a ring.</summary>
    private static OdeState Repressilator(OdeState s, double _)
    {
        return new(Made(s.Z) - s.X, Made(s.X) - s.Y, Made(s.Y) - s.Z);

        static double Made(double repressor) => 5 / (1 + Math.Pow(repressor, 4));
    }

    /// <summary>Conversion and temperature in a cooled, stirred tank, which ignites within a few steps.</summary>
    private static OdeState Reactor(OdeState s, double _)
    {
        double rate = 0.1 * (1 - s.X) * Math.Exp(s.Y);
        return new(rate - s.X, (8 * rate) - (1.3 * s.Y));
    }

    private static OdeState FitzHughNagumo(OdeState s, double _) =>
        new(s.X - (Math.Pow(s.X, 3) / 3) - s.Y + 0.5, 0.08 * (s.X + 0.7 - (0.8 * s.Y)));

    /// <summary>A chemical bond, without friction.</summary>
    private static OdeState Morse(OdeState s, double _) => new(s.Y, -2 * (1 - Math.Exp(-s.X)) * Math.Exp(-s.X));

    /// <summary>A spiking neuron: its voltage in mV, and the share of its potassium channels that are open.</summary>
    private static OdeState MorrisLecar(OdeState s, double _)
    {
        double calcium = 4.4 * Open(s.X, midpoint: -1.2, width: 18) * (s.X - 120);
        double potassium = 8 * s.Y * (s.X + 84);
        double leak = 2 * (s.X + 60);
        double rate = 0.04 * Math.Cosh((s.X - 2) / 60);
        return new((100 - calcium - potassium - leak) / 20, rate * (Open(s.X, midpoint: 2, width: 30) - s.Y));

        static double Open(double voltage, double midpoint, double width) =>
            (1 + Math.Tanh((voltage - midpoint) / width)) / 2;
    }

    /// <summary>A gene whose end product switches it off, sharply enough to oscillate.</summary>
    private static OdeState Goodwin(OdeState s, double _) =>
        new((1 / (1 + Math.Pow(s.Z, 12))) - (0.5 * s.X), s.X - (0.5 * s.Y), s.Y - (0.5 * s.Z));

    /// <summary>Prey, and a predator whose appetite saturates.</summary>
    private static OdeState RosenzweigMacArthur(OdeState s, double _)
    {
        double eaten = s.X * s.Y / (1 + s.X);
        return new((s.X * (1 - (s.X / 3))) - eaten, eaten - (0.45 * s.Y));
    }

    /// <summary>The angle and the speed of a generator against its grid, with a damping that saturates.</summary>
    private static OdeState PowerSwing(OdeState s, double _) =>
        new(s.Y, 0.4 - Math.Sin(s.X) - (0.05 * Math.Tanh(5 * s.Y)));

    /// <summary>A substrate that is fed in, and two steps with Michaelis-Menten rates that use it up.</summary>
    private static OdeState Enzyme(OdeState s, double _)
    {
        double converted = s.X / (0.3 + s.X);
        return new(0.6 - converted, converted - (0.8 * s.Y / (0.5 + s.Y)));
    }

    /// <summary>Runs that start anywhere in a box, which has a range for each state.</summary>
    private static BuiltInSystem Of(
        string name,
        VectorField field,
        double dt,
        int steps,
        int runs,
        params (double Low, double High)[] box
    )
    {
        string[] states = ["x", "y", "z"];
        return new(name, dt, steps, states[..box.Length], Sample) { TrainingRuns = runs };

        bool Sample(ref Rng rng, double step, Mat<double> rows, Mat<double> inputs)
        {
            double[] start = new double[states.Length];
            for (int i = 0; i < box.Length; i++)
                start[i] = rng.Uniform(box[i].Low, box[i].High);
            Ode.Solve(field, new(start[0], start[1], start[2]), step, rows, inputs, Substeps);
            return true;
        }
    }
}
