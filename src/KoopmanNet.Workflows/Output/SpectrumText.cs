using System.Numerics;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Output;

/// <summary>A model's eigenvalues as text for people.</summary>
internal static class SpectrumText
{
    /// <summary>A header, and a row for each eigenvalue.</summary>
    public static IEnumerable<string[]> Rows(KoopmanModel model, double[]? residuals)
    {
        string[] header = ["eigenvalue", "modulus", "growth rate", "frequency"];
        double[]? shares = model.Spectrum.GetSignShares();
        if (shares is not null)
            header = [.. header, "share"];
        yield return residuals is null ? header : [.. header, "residual"];
        foreach (var (i, eigenvalue) in model.Spectrum.Eigenvalues.Index())
        {
            string[] row =
            [
                Text(eigenvalue.Value),
                $"{eigenvalue.Modulus:F6}",
                $"{eigenvalue.GrowthRate:G6}",
                $"{eigenvalue.Frequency:G6}",
            ];
            if (shares is not null)
                row = [.. row, $"{100 * shares[i]:F0}%"];
            yield return residuals is null ? row : [.. row, Residual(residuals[i])];
        }
    }

    /// <summary>The largest eigenvalues, and their intervals if the model has any, as lines of text.</summary>
    public static string Tables(KoopmanModel model, double[]? residuals, int most = int.MaxValue)
    {
        var all = model.Spectrum.Eigenvalues;
        int shown = Math.Min(most, all.Count);
        string text = TextTable.Format(Rows(model, residuals).Take(shown + 1));
        if (shown < all.Count)
            text += $"and {all.Count - shown} more, which koopman inspect lists\n";
        if (ComplexChannels.RealParts(model.Columns).Length > 0)
            text += "The data is complex. An eigenvalue with a share of 0% only mirrors one that the data holds.\n";
        if (model.IntervalLevel is not { } level)
            return text;

        string[] header = [$"{100 * level:G3}% intervals: modulus", "growth rate", "frequency"];
        return text + "\n" + TextTable.Format([header, .. all.Take(shown).Select(Intervals)]);
    }

    private static string[] Intervals(Eigenvalue eigenvalue) =>
        [Text(eigenvalue.ModulusInterval), Text(eigenvalue.GrowthRateInterval), Text(eigenvalue.FrequencyInterval)];

    private static string Text(Interval? interval) => $"{interval?.Lower:G6} to {interval?.Upper:G6}";

    private static string Text(Complex value)
    {
        string real = $"{value.Real, 9:F6}";
        if (value.Imaginary == 0)
            return real;
        char sign = value.Imaginary < 0 ? '-' : '+';
        return $"{real} {sign} {Math.Abs(value.Imaginary):F6}i";
    }

    private static string Residual(double value) => double.IsFinite(value) ? ModelText.Error(value) : "-";
}
