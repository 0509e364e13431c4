using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Prediction;

/// <summary>Models with past inputs, feedthrough and input gains, made without fitting.</summary>
internal static class PlantedPlants
{
    /// <summary>x' = 0.9 x + u, where u acts this many steps late. Its observables are its state.</summary>
    public static KoopmanModel DeadTime(int steps)
    {
        int side = 1 + steps;
        var k = new Mat<double>(side, side);
        k[0, 0] = 0.9;
        for (int i = 0; i < steps; i++)
            k[i, i + 1] = 1;
        var b = Mat.Build(side, 1, (i, _) => i == steps ? 1 : 0);
        var decoder = new Dense(Mat.Identity(side).RowRange(0, 1));
        return Model(new(1, 1, 0, steps), new(side), new(k, b), new(side, decoder));
    }

    /// <summary>x' = (0.95 + 0.3 u) x, written about the input 1.</summary>
    public static KoopmanModel Bilinear()
    {
        var dynamics = new Dynamics(Mat.Row([1.25]), Mat.Row([0]), InputGain.Bilinear(Mat.Row([0.3]), [1]));
        return Model(new(1, 1, 0), new(1), dynamics, new(1));
    }

    /// <summary>x' = 0.5 x + sat(x) · u, where sat holds x between −0.25 and 0.75.</summary>
    public static KoopmanModel SaturatedGain()
    {
        var map = new Pipeline(2, new Saturation([-0.25, -9], [0.75, 9]), new Dense(Mat.Row([1, 0])));
        var parts = Model(new(1, 1, 0), new(1), new(Mat.Row([0.5]), Mat.Row([0]), new(map, [0])), new(1)).Parts;
        return new(parts with { FirstState = [2] });
    }

    /// <summary>y' = 0.5 y + u and x = y + 2 u.</summary>
    public static KoopmanModel Feedthrough() =>
        Model(
            new(1, 1, 0, Feedthrough: true),
            new(2, new Dense(Mat.Row([1, -2]))),
            new(Mat.Row([0.5]), Mat.Row([1])),
            new(2, new Dense(Mat.Row([1, 2])))
        );

    /// <summary>A bilinear model of two channels and two inputs, whose 40 bags each have a gain of their own.</summary>
    public static KoopmanModel BaggedBilinear()
    {
        var k = Mat.From(Planted.R);
        var b = Planted.Normal(2, 2, 1);
        var n = Planted.Normal(2, 4, 2).Times(0.05);
        var all = k.Beside(b).Beside(n);
        var bags = Mat.Build(80, all.Cols, (i, j) => all[i % 2, j]).Plus(Planted.Normal(80, all.Cols, 3), 0.01);
        var parts = Model(new(2, 2, 0), new(2), new(k, b, InputGain.Bilinear(n, [0.5, -1])), new(2)).Parts;
        return new(parts with { FirstState = [1, 0.5], Ensemble = new(bags, 0.9) });
    }

    /// <summary>Monomials of two channels, each first halved, beside two past inputs that stay as they are.</summary>
    public static KoopmanModel LiftedBesidePastInputs()
    {
        var halved = new Bypass(new Scaling([0, 0], [0.5, 0.5], [0, 0]), passed: 2);
        var lift = new Bypass(new PolynomialLayer(2, 2, PolynomialBasis.Monomial), passed: 2);
        var k = Mat.Identity(8).Times(0.6).Plus(Planted.Normal(8, 8, 1), 0.05);
        var decoder = new Pipeline(8, new Dense(Planted.Normal(2, 8, 2).Times(0.3)));
        var parts = Model(new(2, 1, 0, 2), new(4, halved, lift), new(k, Planted.Normal(8, 1, 3)), decoder).Parts;
        return new(parts with { Observables = ObservableKind.Polynomial, FirstState = [1, 0.5, -0.25, 0.75] });
    }

    /// <summary>Networks with random weights, small enough that forecasts stay bounded.</summary>
    public static KoopmanModel Random(StateLayout layout, InputEffect effect, int side = 5, int width = 7)
    {
        var rng = new Rng(3);
        var k = Mat.Identity(side).Times(0.7).Plus(Matrix(side, side, 0.1));
        var dynamics = new Dynamics(k, Matrix(side, layout.Inputs, 0.3), Gain());
        var encoder = new Pipeline(layout.EncoderSize, Scale(layout.EncoderSize), Net(layout.EncoderSize, side, 0.5));
        int decoded = side + layout.DirectInputs;
        var decoder = new Pipeline(decoded, Net(decoded, layout.Channels, 1), Scale(layout.Channels));
        var parts = Model(layout, encoder, dynamics, decoder).Parts;
        return new(
            parts with
            {
                Observables = ObservableKind.Neural,
                FirstState = Vector(layout.Size),
                FirstInput = layout.Feedthrough ? Vector(layout.Inputs) : [],
            }
        );

        InputGain? Gain()
        {
            int arguments = side + layout.Inputs;
            int entries = side * layout.Inputs;
            return effect switch
            {
                InputEffect.Bilinear => InputGain.Bilinear(Matrix(side, entries, 0.1), Vector(layout.Inputs)),
                InputEffect.Neural => new(
                    new(arguments, Scale(arguments), Net(arguments, entries, 0.1)),
                    Vector(layout.Inputs)
                ),
                _ => null,
            };
        }

        Mat<double> Matrix(int rows, int cols, double size) =>
            Mat.Build(rows, cols, (_, _) => size * rng.Normal() / Math.Sqrt(cols));
        double[] Vector(int length) => [.. Enumerable.Range(0, length).Select(_ => rng.Uniform(0.2, 0.8))];
        Scaling Scale(int length) => new(Vector(length), Vector(length), Vector(length));
        Network Net(int from, int to, double size) =>
            new(
                [new(Matrix(width, from, 1), Vector(width)), new(Matrix(width, width, 1), Vector(width))],
                new(Matrix(to, width, size), [.. Vector(to).Select(bias => size * bias)]),
                Matrix(to, from, size),
                Activation.Silu
            );
    }

    private static KoopmanModel Model(StateLayout layout, Pipeline encoder, Dynamics dynamics, Pipeline decoder) =>
        new(
            new()
            {
                Observables = ObservableKind.Linear,
                Latent = dynamics.Side,
                Columns = new ColumnNames().Complete(layout.Channels, layout.Inputs),
                Dt = 0.5,
                Layout = layout,
                Encoder = encoder,
                Dynamics = dynamics,
                Decoder = decoder,
                FirstState = new double[layout.Size],
                FirstTime = 0,
            }
        );
}
