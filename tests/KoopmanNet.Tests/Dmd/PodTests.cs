using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests;

public class PodTests
{
    private const int Modes = 36;

    [Theory]
    [InlineData(700, 100)] // Factored as it is.
    [InlineData(700, 300)] // Iterated on its factor.
    [InlineData(200, 300)] // Iterated on the data.
    public void The_modes_are_the_leading_singular_vectors_of_the_data(int rows, int channels)
    {
        var sizes = Mat.Build(channels, channels, (i, j) => i == j ? Math.Pow(0.8, i) : 0);
        var field = Planted.Normal(rows, channels, 1) * sizes * Planted.Normal(channels, channels, 2);
        var data = new Trajectories([new(field.ToArray())]);

        var pod = Pod.Of(PairSource.Of(data, StateLayout.Of(data.Columns, delays: 0)), new(channels), Modes);

        // The last row starts no pair.
        var svd = Svd.Of(field.RowRange(0, rows - 1).Copy());
        var overlaps = pod.Modes * svd.V.ColRange(0, Modes);
        for (int i = 0; i < Modes; i++)
        {
            Assert.Equal(1, pod.Deviations[i] * Math.Sqrt(rows - 1) / svd.Values[i], 1e-11);
            Assert.Equal(1, Math.Abs(overlaps[i, i]), 1e-12);
        }
    }
}
