using System.Globalization;
using System.Numerics;

namespace KoopmanNet.Tests.Cli;

public sealed class InspectTests : ToolFolder
{
    [Fact]
    public void True_eigenvalues_have_residuals_near_zero_and_spurious_ones_do_not()
    {
        // Among the quadratics of x' = 0.9 x, y' = 0.5 y + x², only 1, x, x² and y − x² / 0.31 are eigenfunctions.
        var random = new Random(0);
        Save(
            Csv(
                "run,x,y",
                Enumerable
                    .Range(0, 200)
                    .SelectMany(run =>
                    {
                        double x = (4 * random.NextDouble()) - 2,
                            y = (2 * random.NextDouble()) - 1;
                        return new double[][] { [run, x, y], [run, 0.9 * x, (0.5 * y) + (x * x)] };
                    })
            )
        );
        Train("data: {train: data.csv, trajectory: run}\nmodel: {observables: polynomial, degree: 2}");
        var pairs = Eigenvalues();
        Assert.Equal(
            [0.5, 0.81, 0.9, 1],
            pairs.Where(pair => pair.Residual < 1e-10).Select(pair => Math.Round(pair.Re, 8)).Order()
        );
        Assert.Equal(2, pairs.Count(pair => pair.Residual > 0.1));
        Assert.Contains("residual", Succeeds("inspect", "@run").Out, StringComparison.Ordinal);
    }

    [Fact]
    public void Residuals_are_measured_afresh_on_a_file()
    {
        Save("x\n1\n0.5\n0.25\n");
        Train("data: {train: data.csv}\nmodel: {observables: linear}");
        Assert.Null(Assert.Single(Eigenvalues()).Residual);
        Assert.Equal(
            0.3,
            Assert.Single(Eigenvalues("--data", Save("x\n1\n0.8\n0.64\n", "other.csv"))).Residual!.Value,
            1e-12
        );
        Assert.Contains(
            "gives no residuals",
            Refuses("inspect", "@run", "--data", Save("x\n1\n", "short.csv")),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_files_multiply_back_to_the_data(int delays)
    {
        static double[] At(int k) =>
            [k / 2.0, Math.Pow(0.95, k) * Math.Cos(0.3 * k), 2 * Math.Pow(0.95, k) * Math.Sin(0.3 * k)];
        Save(Csv("t,x,y", Enumerable.Range(0, 10).Select(At)));
        Train($"data: {{train: data.csv, time: t}}\nmodel: {{observables: linear, delays: {delays}}}");
        Succeeds("inspect", "@run", "--data", "@data.csv", "--out", "@files");
        double[][] k = Numbers("K.csv", 0, 0),
            modes = Numbers("modes.csv", 1, 1),
            phi = Numbers("eigenfunctions.csv", 1, 1);
        Assert.Equal(2 * 0.95 * Math.Cos(0.3), k[0][0] + k[1][1], 1e-10);
        Complex[] values = [.. Numbers("eigenvalues.csv", 1, 0).Select(row => Pair(row, 0))],
            amplitudes = [.. Numbers("amplitudes.csv", 1, 0).Select(row => Pair(row, 0))];
        Assert.Equal(10 - delays, phi.Length);
        foreach (var (step, row) in phi.Index())
        {
            Assert.Equal(At(step + delays)[0], row[0], 1e-12);
            for (int i = 0; i < 2; i++)
            {
                Assert.InRange(
                    (Pair(row, 1 + (2 * i)) - (amplitudes[i] * Complex.Pow(values[i], step))).Magnitude,
                    0,
                    1e-10
                );
                Assert.Equal(
                    At(step + delays)[1 + i],
                    ((Pair(modes[i], 0) * Pair(row, 1)) + (Pair(modes[i], 2) * Pair(row, 3))).Real,
                    1e-10
                );
            }
        }

        static Complex Pair(double[] row, int at) => new(row[at], row[at + 1]);
    }

    private void Train(string config) => Succeeds("train", Save(config, "c.yaml"), "--out", "@run");

    private (double Re, double? Residual)[] Eigenvalues(params string[] more) =>
        [
            .. Succeeds(["inspect", "@run", "--json", .. more]).Json["eigenvalues"]!
                .AsArray()
                .Select(e => ((double)e!["re"]!, (double?)e["residual"])),
        ];

    private double[][] Numbers(string name, int headers, int labels) =>
        [
            .. File.ReadLines(PathOf("files/" + name))
                .Skip(headers)
                .Select(line =>
                    line.Split(',')
                        .Skip(labels)
                        .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))
                        .ToArray()
                ),
        ];
}
