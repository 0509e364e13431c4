using KoopmanNet.Control;

namespace KoopmanNet.Tests.Control;

/// <summary>Small plants, their models, and loops around them.</summary>
internal static class Loops
{
    /// <summary>x' = 0.9 x + u, fitted exactly.</summary>
    public static KoopmanModel FirstOrder { get; } = Scalar(a: 0.9, b: 1.0);

    /// <summary>x' = a x + b u, fitted exactly.</summary>
    public static KoopmanModel Scalar(double a, double b) => Fit(OneByOne(a), OneByOne(b), ["x"], ["u"]);

    public static double[,] OneByOne(double value) =>
        new[,]
        {
            { value },
        };

    public static KoopmanModel Fit(double[,] a, double[,] b, string[] states, string[] inputs) =>
        Dmd.Fit(new(Planted.Runs(a, runs: 3, rows: 12, b), dt: 1, new() { States = states, Inputs = inputs }));

    public static Dictionary<string, T> Of<T>(string name, T value) => new() { [name] = value };

    /// <summary>Tracks a model's first state, with a weight on the rate of each input.</summary>
    public static ControlOptions Options(KoopmanModel model, double rate = 0.1) =>
        new()
        {
            Horizon = 10,
            Track = Of(model.Columns.States[0], 1.0),
            Rate = model.Columns.Inputs.ToDictionary(name => name, _ => rate),
        };

    /// <summary>Closes a loop of one state and one input.</summary>
    /// <param name="controller">The controller.</param>
    /// <param name="plant">From a measurement and its answer to the next measurement.</param>
    /// <param name="reference">A set point.</param>
    /// <param name="steps">How many steps to take.</param>
    /// <param name="start">The first measurement.</param>
    public static (double X, double U, ControlStatus Status)[] Close(
        PredictiveController controller,
        Func<double, double, double> plant,
        double reference,
        int steps,
        double start = 0
    )
    {
        var rows = new (double, double, ControlStatus)[steps];
        double x = start;
        double[] u = new double[1];
        for (int step = 0; step < steps; step++)
        {
            var status = controller.Step([x], [reference], u);
            rows[step] = (x, u[0], status);
            x = plant(x, u[0]);
        }
        return rows;
    }
}
