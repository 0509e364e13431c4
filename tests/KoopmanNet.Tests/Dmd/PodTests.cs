using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests;

public class PodTests
{
    [Theory]
    [InlineData(700, 100)] // Factored as it is.
    [InlineData(700, 300)] // Iterated on its factor.
    [InlineData(200, 300)] // Iterated on the data.
    [InlineData(300, 400, 150)] // From the snapshots.
    public void The_modes_are_the_leading_singular_vectors_of_the_data(int rows, int channels, int modes = 36)
    {
        // The last mode is 3,000 times smaller than the first.
        var sizes = Mat.Build(channels, channels, (i, j) => i == j ? Math.Exp(-8.0 * i / modes) : 0);
        var field = Planted.Normal(rows, channels, 1) * sizes * Planted.Normal(channels, channels, 2);
        var data = new Trajectories([new(field.ToArray())]);

        var pod = Pod.Of(PairSource.Of(data, StateLayout.Of(data.Columns, delays: 0)), new(channels), modes);

        // The last row starts no pair.
        var svd = Svd.Of(field.RowRange(0, rows - 1).Copy());
        var overlaps = pod.Modes * svd.V.ColRange(0, modes);
        for (int i = 0; i < modes; i++)
        {
            Assert.Equal(1, pod.Deviations[i] * Math.Sqrt(rows - 1) / svd.Values[i], 1e-11);
            Assert.Equal(1, Math.Abs(overlaps[i, i]), 1e-12);
        }
    }
}
