using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The coarsest format that holds some values exactly, as the values themselves show it: float32, so many significant
/// digits, or so many decimal places. A file has one format, so all channels are judged together. That keeps a flag or
/// a set point, whose few digits are exact, from passing for a coarse measurement.
/// </summary>
/// <param name="IsSingle">Whether every value is a float32.</param>
/// <param name="Digits">The most significant digits of a value.</param>
/// <param name="LastPlace">The smallest place of a value's last digit, such as 0.001.</param>
internal readonly record struct StoredPrecision(bool IsSingle, int Digits, double LastPlace)
{
    // With more digits than this, any float64 would pass for a rounded decimal.
    private const int MostDigits = 12;

    // About so many values of a run show its format, in rows that are spread over it.
    private const int SampledValues = 500_000;

    // A first row alone may be a start in round numbers, however many values it has.
    private const int FewestSampledRows = 32;

    // The gap between 1 and the next float32.
    private const double SingleEpsilon = 1.0 / (1 << 23);

    private const int MantissaBits = 52;
    private const int ExponentBias = 1023;

    // For each exponent of a float64, the largest power of ten that is no larger than any value with that exponent.
    private static readonly double[] Decades =
    [
        .. Enumerable.Range(-ExponentBias, 2 * (ExponentBias + 1)).Select(Decade),
    ];

    // The place of the last digit as a share of the first's, by the number of digits.
    private static readonly double[] LastOverFirst =
    [
        .. Enumerable.Range(0, MostDigits + 2).Select(digits => Math.Pow(10, 1 - digits)),
    ];

    /// <summary>Whether the values use all of float64, or are whole numbers, which may be exact counts.</summary>
    public bool IsExact => !IsRounded || LastPlace >= 1;

    /// <summary>Whether more values could only confirm that the format is float64.</summary>
    public bool IsRounded => IsSingle || Digits <= MostDigits;

    public static StoredPrecision Of(IEnumerable<Mat<double>> parts)
    {
        var precision = new StoredPrecision(IsSingle: true, Digits: 1, LastPlace: double.PositiveInfinity);
        foreach (var part in parts)
        {
            int sampledRows = Math.Max(FewestSampledRows, SampledValues / Math.Max(1, part.Cols));
            int rowStep = Math.Max(1, part.Rows / sampledRows);
            for (int row = 0; row < part.Rows && precision.IsRounded; row += rowStep)
            {
                foreach (double value in part.Row(row))
                    precision = precision.Holding(Math.Abs(value));
            }
        }
        return precision;
    }

    /// <summary>The gap between the stored numbers around a value. Rounding moved it by at most half of that.</summary>
    public double Step(double value)
    {
        double size = Math.Abs(value);
        double binary = IsSingle ? SingleEpsilon * PowerOfTwoBelow(size) : 0;
        return Digits > MostDigits ? binary : double.MaxNative(binary, DecimalStep(size));
    }

    private static double Decade(int exponent) => Math.Pow(10, Math.Floor(exponent * Math.Log10(2)));

    private static double PowerOfTwoBelow(double size) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(size) >> MantissaBits << MantissaBits);

    /// <summary>The place of a value's first digit, such as 100 for 273.15.</summary>
    private static double FirstPlace(double size)
    {
        double decade = Decades[BitConverter.DoubleToInt64Bits(size) >> MantissaBits];
        return size >= 10 * decade ? 10 * decade : decade;
    }

    private double DecimalStep(double size) => double.MaxNative(LastPlace, FirstPlace(size) * LastOverFirst[Digits]);

    /// <summary>This format, made as much finer as one more value needs.</summary>
    private StoredPrecision Holding(double size)
    {
        if (!double.IsNormal(size))
            return this;
        bool isSingle = (float)size == size;
        var widened = this with { IsSingle = IsSingle && isSingle };
        // A decimal that was then stored in binary is off by that rounding.
        double slack = size * (isSingle ? SingleEpsilon / 2 : 4 * Svd.Epsilon);
        if (Digits > MostDigits || IsMultipleOf(DecimalStep(size)))
            return widened;

        double firstPlace = FirstPlace(size);
        int digits = 1;
        while (digits <= MostDigits && !IsMultipleOf(firstPlace * LastOverFirst[digits]))
            digits++;
        double lastPlace = firstPlace * LastOverFirst[digits];
        return widened with { Digits = Math.Max(Digits, digits), LastPlace = Math.Min(LastPlace, lastPlace) };

        bool IsMultipleOf(double step) => Math.Abs(size - (step * Math.Round(size / step))) <= slack;
    }
}
