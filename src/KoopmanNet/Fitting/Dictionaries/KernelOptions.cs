using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>
/// The settings of the dictionaries that stand for a Gaussian kernel. Each also holds the constant and the state.
/// </summary>
public abstract record KernelOptions : DictionaryOptions
{
    private protected KernelOptions() { }

    /// <summary>The number of functions, beside the constant and the state.</summary>
    public int Features { get; init; } = 100;

    /// <summary>
    /// The kernel's width, in standard deviations of the data. The default is half the median distance between states.
    /// </summary>
    public double? Bandwidth { get; init; }

    /// <summary>Fixes the random choices.</summary>
    public int Seed { get; init; }

    internal override double Size(int coordinates) => 1.0 + coordinates + Features;

    private protected override string CheckSettings()
    {
        KoopmanException.Require(
            Features >= 1,
            "model.features",
            $"The number of features is {Features}, but must be 1 or more."
        );
        KoopmanException.Require(
            Bandwidth is null or (> 1e-100 and < 1e100),
            "model.bandwidth",
            $"The bandwidth is {Bandwidth}, but must be a positive number."
        );
        return "model.features";
    }

    private protected override Pipeline Lift(PairSource source, Pipeline map, Moments moments, bool reduced)
    {
        // POD coordinates keep their proportions, so that distances between them stay distances between states.
        map = map.Then(moments.Standardise(shared: reduced));
        var sample = StateSample.Draw(source, map, Math.Max(2048, 4 * Features), Seed);
        double bandwidth = Bandwidth ?? (PointCloud.MedianDistance(sample) / 2);
        return map.Then(Layer(sample, bandwidth));
    }

    /// <summary>The dictionary, given a sample of the scaled states as rows.</summary>
    private protected abstract Layer Layer(Mat<double> sample, double bandwidth);
}

/// <summary>Gaussian radial basis functions, centred on k-means clusters of the data.</summary>
public sealed record RbfOptions : KernelOptions
{
    internal override ObservableKind Kind => ObservableKind.Rbf;

    private protected override Layer Layer(Mat<double> sample, double bandwidth) =>
        new RbfLayer(PointCloud.KMeans(sample, Features), bandwidth);
}

/// <summary>Random Fourier features (Rahimi and Recht, 2007): cosines along normally distributed directions.</summary>
public sealed record FourierOptions : KernelOptions
{
    internal override ObservableKind Kind => ObservableKind.Fourier;

    private protected override Layer Layer(Mat<double> sample, double bandwidth)
    {
        var rng = new Rng(Seed);
        var directions = Mat.Build(Features, sample.Cols, (_, _) => rng.Normal() / bandwidth);
        double[] phases = [.. Enumerable.Range(0, Features).Select(_ => rng.Uniform(0, Math.Tau))];
        return new FourierLayer(new Dense(directions, phases));
    }
}
