using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>Seeded data in the shapes that classical fits meet, each as one run.</summary>
internal static class SyntheticFields
{
    public const int JetSnapshots = 1_440;

    /// <summary>Independent normal values, which have full rank.</summary>
    public static Trajectories Random(int rows, int channels)
    {
        var rng = new Rng(0);
        return AsRun(Mat.Build(rows, channels, (_, _) => rng.Normal()));
    }

    /// <summary>A mean and ten travelling waves, with a little noise: the shape of the usual cylinder-wake data.</summary>
    public static Trajectories Wake(int rows, int channels)
    {
        const int Rank = 21;
        var rng = new Rng(0);
        var shapes = Mat.Build(Rank, channels, (_, _) => rng.Normal());
        var field = Mat.Build(rows, channels, (_, _) => 1e-4 * rng.Uniform(-1, 1));
        var amplitudes = Mat.Build(rows, Rank, (t, k) => Math.Pow(0.8, k) * Wave(0.21 * ((k + 1) / 2) * t, k));
        Blas.Multiply(amplitudes, shapes, field, add: true);
        return AsRun(field);
    }

    /// <summary>
    /// Stands in for a measured jet of 13,680 values: 150 waves, whose sizes fall by a factor of 100. It is rounded to
    /// five digits and then to float32.
    /// </summary>
    public static Trajectories Jet()
    {
        const int Channels = 13_680;
        const int Rank = 300;
        var rng = new Rng(0);
        var shapes = Mat.Build(Rank, Channels, (_, _) => rng.Normal());
        double[] frequencies = [.. Enumerable.Range(1, Rank / 2).Select(wave => 0.02 * (wave + rng.Uniform(0, 0.5)))];
        var amplitudes = Mat.Build(JetSnapshots, Rank, (t, k) =>
            Math.Pow(0.01, (double)k / Rank) * Wave(frequencies[k / 2] * t, k)
        );
        var field = amplitudes * shapes;
        foreach (ref double value in field.Data.AsSpan())
        {
            double step = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - 4);
            value = (float)(step * Math.Round(value / step));
        }
        return AsRun(field);
    }

    /// <summary>Two neighbouring coordinates are a quarter of a turn apart.</summary>
    private static double Wave(double phase, int coordinate) => Math.Cos(phase + (coordinate % 2 * Math.PI / 2));

    private static Trajectories AsRun(Mat<double> rows) => new([new Trajectory(rows, null, null, null)]);
}
