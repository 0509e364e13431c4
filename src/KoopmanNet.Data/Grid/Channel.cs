namespace KoopmanNet.Data;

/// <summary>The readings of one column at rising times, and its values between them.</summary>
/// <param name="times">The time of each reading.</param>
/// <param name="values">The readings, of which none is missing.</param>
/// <param name="tolerance">How far apart two times may be and still count as one.</param>
internal sealed class Channel(double[] times, double[] values, double tolerance)
{
    // A cubic through two readings that nearly coincide would magnify their noise.
    private const double LeastGapRatio = 0.25;

    // A jump is this many times as steep as the signal on either side.
    private const double JumpSlopes = 5;

    // Fewer readings may look like a switch or a jump by chance.
    private const int FewestReadings = 8;

    // A switch has no position between its two.
    private readonly bool isSwitch = values.Length >= FewestReadings && !values.AsSpan().ContainsAnyExcept(0, 1);

    private readonly double range = values.Length == 0 ? 0 : values.Max() - values.Min();

    // The last reading at or before the time that was asked for last.
    private int cursor;

    public double[] Times => times;

    /// <summary>The value of a state. Times must be asked for in rising order, and lie among the readings.</summary>
    public double Interpolate(double time, double longestGap, out bool isMeasured)
    {
        int i = Seek(time);
        isMeasured = time - times[i] <= tolerance || i + 1 == times.Length;
        if (isMeasured || isSwitch)
            return values[i];

        if (IsJump(i))
            return time - times[i] <= Gap(i) / 2 ? values[i] : values[i + 1];

        // Two readings on each side where there are, and else three on one.
        bool IsUsable(int gap) =>
            gap >= 0
            && gap + 1 < times.Length
            && Gap(gap) >= LeastGapRatio * Gap(i)
            && Gap(gap) <= longestGap + tolerance
            && !IsJump(gap);
        bool hasBefore = IsUsable(i - 1);
        bool hasAfter = IsUsable(i + 1);
        int first = hasBefore ? i - 1 : i;
        int last = hasAfter ? i + 2 : i + 1;
        if (hasBefore && !hasAfter && IsUsable(i - 2))
            first--;
        if (hasAfter && !hasBefore && IsUsable(i + 2))
            last++;
        var nodes = first..(last + 1);
        return Lagrange(times.AsSpan(nodes), values.AsSpan(nodes), time);
    }

    /// <summary>
    /// The value of an input over one step: its mean, where each reading holds until the next. So the readings between
    /// two rows all count. Times must be asked for in rising order.
    /// </summary>
    public double Hold(double time, double step, out bool isMeasured)
    {
        int i = Seek(time);
        double end = time + step;
        bool IsWithinStep(int reading) => reading < times.Length && times[reading] < end - tolerance;

        isMeasured = time - times[i] <= tolerance && !IsWithinStep(i + 1);
        // Each later reading adds its change for the rest of the step, so an input that holds still stays exact.
        double mean = values[i];
        for (int next = i + 1; IsWithinStep(next); next++)
            mean += (values[next] - values[next - 1]) * (end - times[next]) / step;
        return mean;
    }

    /// <summary>The polynomial through some points: p(t) = Σᵢ yᵢ Πⱼ≠ᵢ (t − tⱼ) / (tᵢ − tⱼ).</summary>
    public static double Lagrange(ReadOnlySpan<double> times, ReadOnlySpan<double> values, double time)
    {
        // The weights add up to 1, so working from the first value keeps a constant exact.
        double sum = values[0];
        for (int i = 1; i < times.Length; i++)
        {
            double weight = 1;
            for (int j = 0; j < times.Length; j++)
            {
                if (j != i)
                    weight *= (time - times[j]) / (times[i] - times[j]);
            }
            sum += weight * (values[i] - values[0]);
        }
        return sum;
    }

    private double Gap(int reading) => times[reading + 1] - times[reading];

    /// <summary>
    /// Whether the signal leaps after a reading, as an angle does where it wraps. No curve spans that.
    /// </summary>
    private bool IsJump(int reading)
    {
        if (values.Length < FewestReadings || Change(reading) <= range / 2)
            return false;
        double steeperNeighbour = Math.Max(Slope(reading - 1), Slope(reading + 1));
        return Slope(reading) > JumpSlopes * steeperNeighbour;

        double Change(int at) => Math.Abs(values[at + 1] - values[at]);
        double Slope(int at) => at >= 0 && at + 1 < values.Length ? Change(at) / Gap(at) : 0;
    }

    private int Seek(double time)
    {
        while (cursor + 1 < times.Length && times[cursor + 1] <= time + tolerance)
            cursor++;
        return cursor;
    }
}
