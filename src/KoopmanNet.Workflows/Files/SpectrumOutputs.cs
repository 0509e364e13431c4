namespace KoopmanNet.Workflows.Files;

/// <summary>How each file of a spectrum is told from a user's file of the same name.</summary>
internal static class SpectrumOutputs
{
    private const string Description = "a part of a spectrum";

    private static readonly OutputKind Eigenvalues = OutputKind.StartingWith(
        Description,
        "re,im,modulus,growth_rate,frequency,residual\n"
    );

    public static OutputKind KindOf(string name) =>
        name switch
        {
            "eigenvalues.csv" => Eigenvalues,
            "modes.csv" => OutputKind.StartingWith(Description, "channel,mode0_re,mode0_im"),
            "eigenfunctions.csv" => OutputKind.Marked(Description, ",phi0_re,phi0_im"),
            "amplitudes.csv" => new(Description, path => HasRowForEachEigenvalue(path, header: "re,im")),
            _ => new(Description, path => HasRowForEachEigenvalue(path, header: null)),
        };

    /// <summary>K, B and the amplitudes are bare numbers, so they are known by the eigenvalues beside them.</summary>
    private static bool HasRowForEachEigenvalue(string path, string? header)
    {
        string eigenvalues = Path.Combine(Path.GetDirectoryName(path)!, "eigenvalues.csv");
        if (!Eigenvalues.Matches(eigenvalues))
            return false;
        if (header is not null && File.ReadLines(path).First() != header)
            return false;
        var rows = File.ReadLines(path).Skip(header is null ? 0 : 1);
        return rows.Count() == File.ReadLines(eigenvalues).Count() - 1 && rows.All(IsNumbers);
    }

    private static bool IsNumbers(string line) =>
        line.Split(',').All(cell => double.TryParse(cell, System.Globalization.CultureInfo.InvariantCulture, out _));
}
