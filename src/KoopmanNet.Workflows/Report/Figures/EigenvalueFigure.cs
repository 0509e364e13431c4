namespace KoopmanNet.Workflows.Report;

/// <summary>The eigenvalues of K in the complex plane, and as growth rate against frequency.</summary>
internal static class EigenvalueFigure
{
    private const int MaxEigenvalues = 600;
    private const int CircleSegments = 180;

    // A mode of smaller modulus vanishes within a step or two, and its growth rate would squeeze those that last.
    private const double LastingModulus = 0.2;

    // A few residuals that are next to nothing, such as the constant's, would take up the whole colour bar.
    private const double NegligibleResidual = 1e-10;

    // For complex data, an eigenvalue with less of its pair's motion than this only mirrors the other.
    private const double MirrorShare = 0.005;

    public static Figure Of(ShownModel shown)
    {
        var spectrum = shown.Model.Spectrum;
        double[]? shares = spectrum.GetSignShares();
        int[] held = [.. Enumerable.Range(0, spectrum.Eigenvalues.Count).Where(i => !(shares?[i] < MirrorShare))];
        Eigenvalue[] values = [.. held.Take(MaxEigenvalues).Select(i => spectrum.Eigenvalues[i])];
        double[]? residuals = shown.Fit.Residuals is { } all ? [.. held.Select(i => all[i])] : null;
        string mirrors = shares is null ? "" : " The data is complex, so only the signs that it holds are shown.";
        var colourBar = residuals is null ? null : ResidualAxis(residuals);
        var points = new Series([], [])
        {
            Stroke = Stroke.None,
            Mark = Mark.Circle,
            MarkSize = values.Length > 100 ? 6 : 9,
            // Zero has no place on a logarithmic colour bar.
            Values = residuals?.Take(values.Length).Select(residual => Math.Max(residual, 1e-300)).ToArray(),
        };
        var plane = ComplexPlane(values, points) with { Colour = colourBar };
        var rates = GrowthAndFrequency(shown.Model, values, points) with { Colour = colourBar };
        return new Figure("eigenvalues", Caption(shown) + mirrors, plane, rates) { RowHeight = 385 };
    }

    private static string Caption(ShownModel shown)
    {
        int count = shown.Model.Spectrum.Eigenvalues.Count;
        string leftOut = count > MaxEigenvalues ? $" (the largest {MaxEigenvalues} of {count})" : "";
        string colours = shown.Fit.Residuals is null
            ? "There are no residuals, since no held-out rows are one step apart."
            : "The colour is the residual on held-out data, which is 0 for a true eigenpair of the system: "
                + "trust the dark ones most.";
        return $"The eigenvalues of {shown.Name}{leftOut}: on the unit circle, and as growth rate against frequency. "
            + $"A mode outside the circle, or above the line, grows. {colours}";
    }

    /// <summary>From the lowest tenth of the residuals to the highest, over at least a decade.</summary>
    private static Axis ResidualAxis(double[] residuals)
    {
        var axis = new Axis("residual") { IsLog = true, Range = (NegligibleResidual, 1) };
        double[] sorted = [.. residuals.Where(r => r is > NegligibleResidual and < double.PositiveInfinity).Order()];
        if (sorted.Length == 0)
            return axis;
        double highest = sorted[^1];
        return axis with { Range = (Math.Min(sorted[sorted.Length / 10], highest / 10), highest) };
    }

    private static Chart ComplexPlane(Eigenvalue[] values, Series points)
    {
        double reach = 1.1 * Math.Clamp(values[0].Modulus, 1, 10);
        double[] angles = [.. Enumerable.Range(0, CircleSegments + 1).Select(i => i * Math.Tau / CircleSegments)];
        var unitCircle = Guide([.. angles.Select(Math.Cos)], [.. angles.Select(Math.Sin)]);
        var placed = points with
        {
            X = [.. values.Select(value => value.Value.Real)],
            Y = [.. values.Select(value => value.Value.Imaginary)],
        };
        var realAxis = new Axis("Re λ") { Range = (-reach, reach) };
        return new Chart(realAxis, realAxis with { Label = "Im λ" }, unitCircle, placed) { Aspect = 1 };
    }

    private static Chart GrowthAndFrequency(KoopmanModel model, Eigenvalue[] values, Series points)
    {
        double leastModulus = Math.Min(LastingModulus, values[0].Modulus);
        var placed = points with
        {
            X = [.. values.Select(value => Lasts(value) ? value.Frequency : double.NaN)],
            Y = [.. values.Select(value => Lasts(value) ? value.GrowthRate : double.NaN)],
        };
        string unit = model.Columns.TimeUnit ?? $"unit of {model.Columns.Time ?? "t"}";
        return new Chart(
            new Axis($"frequency (cycles per {unit})"),
            new Axis($"growth rate (per {unit})"),
            Guide([-1e300, 1e300], [0, 0]),
            IntervalCrosses(values.Where(Lasts), model.IntervalLevel),
            placed
        );

        bool Lasts(Eigenvalue value) => value.Modulus >= leastModulus;
    }

    /// <summary>
    /// For each eigenvalue, a bar across its interval of frequency and one up its interval of growth.
    /// </summary>
    private static Series IntervalCrosses(IEnumerable<Eigenvalue> values, double? level)
    {
        const double Gap = double.NaN;
        List<double> x = [];
        List<double> y = [];
        foreach (var value in values)
        {
            var frequency = value.FrequencyInterval ?? new(Gap, Gap);
            var growth = value.GrowthRateInterval ?? new(Gap, Gap);
            x.AddRange(frequency.Lower, frequency.Upper, Gap, value.Frequency, value.Frequency, Gap);
            y.AddRange(value.GrowthRate, value.GrowthRate, Gap, growth.Lower, growth.Upper, Gap);
        }
        return new Series(x, y)
        {
            Name = level is null ? null : $"{100 * level:G3}% intervals",
            Colour = Palette.Black,
            Width = 1,
        };
    }

    /// <summary>The line between decay and growth.</summary>
    private static Series Guide(double[] x, double[] y) =>
        new(x, y)
        {
            Colour = Palette.Grey,
            Width = 1,
            MayLeaveChart = true,
        };
}
