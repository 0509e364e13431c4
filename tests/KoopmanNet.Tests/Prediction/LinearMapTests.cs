using KoopmanNet.Models;

namespace KoopmanNet.Tests.Prediction;

[Trait("Kind", "Kernels")]
public class LinearMapTests
{
    /// <summary>The heights cover whole panels, short ones, and rows that fill no vector.</summary>
    [Fact]
    public void One_sample_has_the_same_bits_as_in_a_block_at_every_height()
    {
        var samples = Planted.Normal(5, 9, seed: 1);
        for (int rows = 1; rows <= 40; rows++)
        {
            var map = new LinearMap(Planted.Normal(rows, samples.Rows, seed: rows));
            var block = Planted.Normal(rows, samples.Cols, seed: 100 + rows);
            var single = block.ColRange(0, 1).Copy();

            map.Apply(samples, block, add: true);
            map.Apply(samples.ColRange(0, 1).Copy(), single, add: true);

            Assert.Equal(block.ColRange(0, 1).Copy().Data, single.Data);
        }
    }
}
