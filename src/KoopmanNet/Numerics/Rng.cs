namespace KoopmanNet.Numerics;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, its sequence is fixed across .NET versions, and any stream starts at once.</summary>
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

    public double Uniform(double low, double high) => low + ((high - low) * (Next() >> 11) / (1L << 53));

    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform(0, 1))) * Math.Cos(Uniform(0, Math.Tau));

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
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
