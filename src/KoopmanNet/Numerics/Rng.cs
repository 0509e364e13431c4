namespace KoopmanNet.Numerics;

/// <summary>
/// The SplitMix64 generator (Steele, Lea and Flood, 2014). Unlike <see cref="Random"/>, its sequence is fixed across
/// .NET versions, and any stream of a seed starts at once.
/// </summary>
internal struct Rng
{
    private ulong state;

    public Rng(long seed, long stream = 0)
    {
        state = (ulong)seed;
        state = Next() ^ (ulong)stream;
        state = Next();
    }

    /// <summary>A whole number from 0 up to, but not including, the bound.</summary>
    public int Below(int bound) => (int)Math.BigMul(Next(), (ulong)bound, out _);

    public double Uniform(double low, double high)
    {
        ulong leading53Bits = Next() >> 11;
        return low + ((high - low) * leading53Bits / (1L << 53));
    }

    /// <summary>A standard normal value, by the Box-Muller transform: √(−2 · ln u) · cos(2π · v).</summary>
    public double Normal()
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform(0, 1)));
        double angle = Uniform(0, Math.Tau);
        return radius * Math.Cos(angle);
    }

    /// <summary>The Fisher-Yates shuffle.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int j = Below(i + 1);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    private ulong Next()
    {
        state += 0x9E3779B97F4A7C15;
        ulong z = state;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
