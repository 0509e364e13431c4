using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Fitting;

public class DegenerateDataTests
{
    private const int Trials = 1200;

    [Fact]
    public void Any_settings_on_tiny_or_degenerate_data_give_a_sound_model_or_a_refusal()
    {
        List<string> failures = [];
        int fitted = 0;
        for (int seed = 0; seed < Trials; seed++)
        {
            try
            {
                Try(new(seed));
                fitted++;
            }
            catch (Exception e)
            {
                if (e is not KoopmanException)
                    failures.Add($"Seed {seed}: {string.Join('\n', e.ToString().Split('\n').Take(6))}");
            }
        }
        Assert.True(failures.Count == 0, $"{failures.Count} failed. {string.Join('\n', failures.Take(12))}");
        Assert.InRange(fitted, Trials / 2, Trials);
    }

    private static void Try(Rng rng)
    {
        int channels = Pick(1, 1, 2, 3, 20),
            inputs = Pick(0, 0, 1, 2),
            kind = rng.Below(7);
        double scale = Pick(1, 1, 1e-30, 1e30);
        bool irregular = rng.Below(6) == 0;
        var data = new Trajectories([.. Enumerable.Range(0, Pick(1, 2, 6)).Select(_ => Run(Pick(1, 2, 3, 5, 14)))]);
        var options = new DmdOptions
        {
            Solver = irregular ? DmdSolver.Optimized : (DmdSolver)rng.Below(channels > 3 ? 3 : 4),
            Rank = irregular && channels > 3 ? 2 : Pick(Rank.Auto, Rank.Auto, 1, 2, Rank.Optimal, Rank.Energy(0.9)),
            Modes = (DmdModes)rng.Below(2),
            Delays = Pick(0, 0, 1),
            Stable = Pick(false, true),
            Ridge = Pick(0, 0, 1e-6),
        };
        var dictionary = Pick<DictionaryOptions?>(
            null,
            null,
            new PolynomialOptions { Degree = Pick(1, 2), PodModes = 2 },
            new RbfOptions { Features = 2, PodModes = 3 },
            new FourierOptions { Features = 2, PodModes = 3 }
        );
        var model = dictionary is null ? Dmd.Fit(data, options) : Edmd.Fit(data, dictionary, options);
        Assert.True(!options.Stable || model.Spectrum.Eigenvalues[0].Modulus <= 1, $"Unstable: {options}");
        var next = Mat.From(model.Predict(model.GetFirstState(), 1, new() { Inputs = new double[1, inputs] }).States);
        Assert.True(
            next.IsFinite() && model.Spectrum.GetAmplitudes().All(System.Numerics.Complex.IsFinite),
            $"Not finite: {options}"
        );
        if (inputs == 0)
        {
            var jumps = Mat.From(model.Predict(model.GetFirstState(), [model.Dt, 0.5 * model.Dt, -model.Dt]).States);
            Assert.True(
                jumps.IsFinite() && jumps.RowRange(0, 1).Minus(next).Norm() <= 1e-6 * (scale + next.Norm()),
                $"A jump differs from a step: {options}"
            );
        }
        if (rng.Below(4) == 0 && data.Sum(run => run.Length) > 25)
            Assert.All(Bagging.Add(model, data, new() { Bags = 10, Level = 0.5 }).Spectrum.Eigenvalues, e =>
                Assert.True(e.ModulusInterval!.Value.Lower <= e.Modulus)
            );

        T Pick<T>(params T[] choices) => choices[rng.Below(choices.Length)];

        Trajectory Run(int rows) =>
            new(
                Mat.Build(rows, channels, (k, c) => scale
                        * kind switch
                        {
                            0 => rng.Normal(),
                            1 => 1,
                            2 => k + c,
                            3 => k == c ? 1 : 0,
                            4 => rng.Below(2),
                            5 => Math.Pow(-3 + c, k % 8),
                            _ => (k + c) % 2,
                        })
                    .ToArray(),
                irregular ? [.. Enumerable.Range(0, rows).Select(k => k + rng.Uniform(0, 0.9))] : null,
                Mat.Build(rows, inputs, (_, j) => j == 0 ? rng.Below(2) : 1).ToArray()
            );
    }
}
