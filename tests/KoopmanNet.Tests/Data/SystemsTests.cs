using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data;

public class SystemsTests
{
    [Fact]
    public void The_slow_manifold_follows_its_closed_form()
    {
        foreach (var run in Systems.Simulate("slow-manifold", 20))
        {
            double a = run.X[0, 0],
                b = run.X[0, 1],
                c = a * a / 0.9;
            Assert.Equal(a * Math.Exp(-0.05), run.X[50, 0], 1e-12);
            Assert.Equal((c * Math.Exp(-0.1)) + ((b - c) * Math.Exp(-1)), run.X[50, 1], 1e-12);
        }
    }

    [Fact]
    public void The_pendulum_keeps_its_energy_below_the_separatrix()
    {
        foreach (var run in Systems.Simulate("pendulum", 50))
        {
            Assert.InRange(Energy(0), -1, 0.99);
            Assert.Equal(Energy(0), Energy(50), 1e-12);
            double Energy(int row) => (run.X[row, 1] * run.X[row, 1] / 2) - Math.Cos(run.X[row, 0]);
        }
    }

    [Theory]
    [InlineData("wake-attractor")]
    [InlineData("wake-box")]
    [InlineData("lorenz")]
    [InlineData("forced-pendulum")]
    [InlineData("burgers")]
    public void A_step_agrees_with_fine_Runge_Kutta(string name)
    {
        var data = Systems.Simulate(name, 3, seed: 5);
        foreach (var run in data)
        {
            double[] x = run.X.Row(1).ToArray();
            double h = data.Dt / 200,
                torque = run.U.Cols == 0 ? 0 : run.U[1, 0];
            for (int i = 0; i < 200; i++)
            {
                double[] a = Field(x),
                    b = Field(Add(x, a, h / 2)),
                    c = Field(Add(x, b, h / 2)),
                    d = Field(Add(x, c, h));
                x = Add(Add(Add(Add(x, a, h / 6), b, h / 3), c, h / 3), d, h / 6);
            }
            Assert.All(Enumerable.Range(0, x.Length), j => Assert.Equal(x[j], run.X[2, j], 1e-10));

            double[] Field(double[] s) =>
                name switch
                {
                    "lorenz" => [10 * (s[1] - s[0]), (s[0] * (28 - s[2])) - s[1], (s[0] * s[1]) - (8 * s[2] / 3)],
                    "forced-pendulum" => [s[1], -Math.Sin(s[0]) - (0.1 * s[1]) + torque],
                    "burgers" => Derivative(Add([.. s.Select(u => -u * u / 2)], Derivative(s), 0.1)),
                    _ =>
                    [
                        (0.1 * s[0] * (1 - s[2])) - s[1],
                        s[0] + (0.1 * s[1] * (1 - s[2])),
                        10 * ((s[0] * s[0]) + (s[1] * s[1]) - s[2]),
                    ],
                };
        }

        static double[] Add(double[] x, double[] y, double scale) => [.. x.Zip(y, (p, q) => p + (scale * q))];
    }

    [Fact]
    public void A_run_depends_only_on_the_seed_and_its_number()
    {
        foreach (string name in Systems.Names)
        {
            Assert.Equal(Systems.Simulate(name, 40, 1)[2].X.Data, Systems.Simulate(name, 3, 1)[2].X.Data);
            Assert.NotEqual(Systems.Simulate(name, 1, 1)[0].X.Data, Systems.Simulate(name, 1, 2)[0].X.Data);
        }
    }

    [Fact]
    public void Bad_requests_are_refused_with_the_choices()
    {
        Assert.Contains("pendulum", Assert.Throws<KoopmanException>(() => Systems.Simulate("swing")).Message);
        Assert.Contains(
            "from 1 to",
            Assert.Throws<KoopmanException>(() => Systems.Simulate("burgers", int.MaxValue)).Message
        );
    }

    // Spectral differentiation on a periodic grid is a convolution with these weights.
    private static readonly double[] Cotangents =
    [
        0,
        .. Enumerable.Range(1, 63).Select(k => (k % 2 == 0 ? 0.5 : -0.5) / Math.Tan(k * Math.PI / 64)),
    ];

    private static double[] Derivative(double[] u)
    {
        double[] result = new double[64];
        for (int i = 0; i < 64 * 64; i++)
            result[i / 64] += Cotangents[((i / 64) - i) & 63] * u[i % 64];
        return result;
    }
}
