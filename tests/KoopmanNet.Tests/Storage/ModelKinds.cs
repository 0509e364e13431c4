using System.Collections.Concurrent;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Prediction;

namespace KoopmanNet.Tests.Storage;

/// <summary>A small model of every kind and layout, for the tests of saving and export.</summary>
internal static class ModelKinds
{
    private static readonly Dictionary<string, Func<KoopmanModel>> Makers = new()
    {
        ["linear"] = () => Dmd.Fit(Pendulum()),
        ["linear-delays"] = () => Dmd.Fit(Pendulum(), new() { Delays = 2 }),
        ["linear-inputs"] = () => Dmd.Fit(Pendulum(forced: true)),
        ["linear-inputs-bagged"] = () =>
            Bagging.Add(Dmd.Fit(Pendulum(forced: true)), Pendulum(forced: true), new() { Bags = 40 }),
        ["polynomial"] = () => Edmd.Fit(Pendulum(), new PolynomialOptions { Degree = 4 }),
        ["polynomial-hermite"] = () => Edmd.Fit(Pendulum(), new PolynomialOptions { Basis = PolynomialBasis.Hermite }),
        ["polynomial-monomial"] = () =>
            Edmd.Fit(Pendulum(), new PolynomialOptions { Basis = PolynomialBasis.Monomial, Degree = 1 }),
        ["polynomial-pod-inputs-delays"] = () =>
            Edmd.Fit(Pendulum(forced: true), new PolynomialOptions { Degree = 2, PodModes = 3 }, new() { Delays = 2 }),
        ["rbf"] = () => Edmd.Fit(Pendulum(), new RbfOptions { Features = 20 }),
        ["fourier"] = () => Edmd.Fit(Pendulum(), new FourierOptions { Features = 20 }),
        ["neural"] = () => Neural(Activation.Silu, [8, 5]),
        ["neural-tanh-inputs-delays"] = () => Neural(Activation.Tanh, [7], inputs: 2, delays: 3),
        ["neural-relu"] = () => Neural(Activation.Relu, [6, 6, 6]),
        ["neural-no-hidden"] = () => Neural(Activation.Silu, []),
        ["plant-past-inputs"] = () => PlantedPlants.Random(new(2, 1, 0, 3), InputEffect.Linear),
        ["plant-feedthrough"] = () => PlantedPlants.Random(new(2, 1, 1, 0, true), InputEffect.Linear),
        ["plant-polynomial"] = () =>
            Edmd.Fit(
                Pendulum(forced: true),
                new PolynomialOptions { Degree = 2 },
                new()
                {
                    InputDelays = 2,
                    InputEffect = InputEffect.Bilinear,
                    Feedthrough = true,
                }
            ),
        ["plant-bilinear-bagged"] = PlantedPlants.BaggedBilinear,
        ["plant-bypass"] = PlantedPlants.LiftedBesidePastInputs,
        ["plant-saturated"] = PlantedPlants.SaturatedGain,
        ["plant-neural"] = () => PlantedPlants.Random(new(2, 2, 2, 3, true), InputEffect.Neural),
    };

    private static readonly ConcurrentDictionary<string, KoopmanModel> Made = new();

    public static TheoryData<string> Names => [.. Makers.Keys];

    public static KoopmanModel Get(string name) => Made.GetOrAdd(name, _ => Makers[name]());

    /// <summary>Twelve swings of a damped pendulum, by semi-implicit Euler steps.</summary>
    public static Trajectories Pendulum(bool forced = false, double offset = 0)
    {
        var rng = new Rng(1);
        return new(
            Enumerable.Range(0, 12).Select(_ => Swing()),
            0.1,
            new()
            {
                States = ["θ", "omega"],
                Inputs = forced ? ["torque"] : [],
                Time = "t",
                TimeUnit = "s",
            }
        );

        Trajectory Swing()
        {
            double[,] states = new double[40, 2],
                inputs = new double[40, forced ? 1 : 0];
            double angle = rng.Uniform(-2, 2),
                speed = rng.Uniform(-1, 1);
            for (int i = 0; i < 40; i++)
            {
                (states[i, 0], states[i, 1]) = (angle + offset, speed);
                speed += 0.1 * ((forced ? inputs[i, 0] = rng.Normal() : 0) - Math.Sin(angle) - (0.1 * speed));
                angle += 0.1 * speed;
            }
            return new(states, inputs: inputs);
        }
    }

    /// <summary>Inputs for a forecast, the same on every call.</summary>
    public static double[,] Inputs(KoopmanModel model, int steps) =>
        Mat.Build(model.Parts.Layout.InputRows(steps), model.Columns.Inputs.Count, (i, j) =>
                ((((i * 7) + (j * 3)) % 9) - 4) / 8.0
            )
            .ToArray();

    public static double[,] Forecast(KoopmanModel model, int steps = 20) =>
        model.Predict(model.GetFirstState(), steps, new() { Inputs = Inputs(model, steps) }).States;

    public static byte[] Bytes(KoopmanModel model)
    {
        using var stream = new MemoryStream();
        model.Save(stream);
        return stream.ToArray();
    }

    public static KoopmanModel Custom() => Edmd.Fit(Pendulum(), new SineDictionary());

    /// <summary>A damped rotation, seen through 100,000 channels.</summary>
    public static KoopmanModel Wide() =>
        Dmd.Fit(
            new([new(Mat.Build(20, 100_000, (t, c) => Math.Pow(0.95, t) * Math.Cos((0.3 * t) + c)).ToArray())]),
            new() { Rank = 2 }
        );

    private static KoopmanModel Neural(Activation activation, int[] hidden, int inputs = 0, int delays = 0)
    {
        const int Side = 5;
        var rng = new Rng(2);
        int size = 2 * (delays + 1);
        return new(
            new()
            {
                Observables = ObservableKind.Neural,
                Latent = Side - 1,
                Columns = new ColumnNames { Trajectory = "run" }.Complete(2, inputs),
                Dt = 0.02,
                Layout = new(2, inputs, delays),
                Encoder = new(size, new Scaling(Vector(size), Vector(size), Vector(size)), Net(size, Side)),
                Dynamics = new(Mat.Identity(Side).Times(0.9).Plus(Matrix(Side, Side).Times(0.1)), Matrix(Side, inputs)),
                Decoder = new(Side, Net(Side, 2), new Scaling(Vector(2), Vector(2), Vector(2))),
                FirstState = Vector(size),
                FirstTime = -1.5,
                Warnings = ["A \"quoted\" warning."],
                Residuals = [(new(0.9, 0.1), 0.25), (0, double.NaN)],
                Config = """{"model": {"latent": 4}}""",
            }
        );

        Mat<double> Matrix(int rows, int cols) => Mat.Build(rows, cols, (_, _) => rng.Normal() / Math.Sqrt(cols));
        double[] Vector(int length) => [.. Enumerable.Range(0, length).Select(_ => rng.Uniform(0.2, 0.8))];
        Network Net(int from, int to)
        {
            int[] widths = [from, .. hidden];
            return new(
                [.. hidden.Select((width, i) => new Dense(Matrix(width, widths[i]), Vector(width)))],
                new(Matrix(to, widths[^1]), Vector(to)),
                Matrix(to, from),
                activation
            );
        }
    }

    private sealed class SineDictionary : IObservables
    {
        public int Count => 3;

        public void Lift(ReadOnlySpan<double> state, Span<double> observables) =>
            (observables[0], observables[1], observables[2]) = (state[0], state[1], Math.Sin(state[0]));
    }
}
