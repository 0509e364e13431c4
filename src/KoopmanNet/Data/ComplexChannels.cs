using System.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// A complex channel z = a + i·b is fitted as the real states a and b, so K is real and its eigenvalues come in
/// conjugate pairs. The data may hold only one of a pair, and the modes tell which: where the mode of the states at λ
/// is (m_a, m_b), that of z is m_a + i·m_b, which vanishes if z does not hold λ.
/// </summary>
internal static class ComplexChannels
{
    public const string RealEnding = ".re";
    public const string ImaginaryEnding = ".im";

    /// <summary>The states that are real parts. Each is followed by its imaginary part.</summary>
    public static int[] RealParts(ColumnNames columns)
    {
        var names = columns.States;
        if (columns.Grid is { IsComplex: true })
            return [.. Enumerable.Range(0, names.Count / 2).Select(value => 2 * value)];
        return [.. Enumerable.Range(0, Math.Max(0, names.Count - 1)).Where(StartsPair)];

        bool StartsPair(int state) =>
            names[state].EndsWith(RealEnding, StringComparison.Ordinal)
            && names[state + 1] == names[state][..^RealEnding.Length] + ImaginaryEnding;
    }

    /// <summary>m_a + i·m_b, for the channel whose real part is a given state.</summary>
    public static Complex Entry(Complex[] mode, int realPart) =>
        mode[realPart] + (Complex.ImaginaryOne * mode[realPart + 1]);

    /// <summary>‖m_a + i·m_b‖² / (2·‖m_a‖² + 2·‖m_b‖²). The shares of a conjugate pair add up to 1.</summary>
    public static double Share(Complex[] mode, int[] realParts)
    {
        double own = realParts.Sum(state => Square(Entry(mode, state)));
        double both = 2 * realParts.Sum(state => Square(mode[state]) + Square(mode[state + 1]));
        return both > 0 ? Math.Min(1, own / both) : 0.5;

        static double Square(Complex value) => value.Magnitude * value.Magnitude;
    }
}
