using System.Numerics;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Output;

/// <summary>Several cells of a CSV file at a time.</summary>
internal static class CsvRows
{
    /// <summary>Writes a whole row of names.</summary>
    public static void Row(this CsvOutput csv, IEnumerable<string?> names)
    {
        foreach (string? name in names)
            csv.Text(name);
        csv.EndRow();
    }

    public static CsvOutput Numbers(this CsvOutput csv, ReadOnlySpan<double> values)
    {
        foreach (double value in values)
            csv.Number(value);
        return csv;
    }

    /// <summary>Writes the real part and the imaginary part.</summary>
    public static CsvOutput Parts(this CsvOutput csv, Complex value) => csv.Number(value.Real).Number(value.Imaginary);

    public static CsvOutput FiniteOrEmpty(this CsvOutput csv, double value) =>
        double.IsFinite(value) ? csv.Number(value) : csv.Text("");
}
