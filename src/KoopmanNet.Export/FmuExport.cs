using System.IO.Compression;
using System.Text;
using KoopmanNet.Analysis;
using KoopmanNet.Storage;

namespace KoopmanNet.Export;

/// <summary>Writes a model as a functional mock-up unit (FMU) for co-simulation by FMI 2.0.</summary>
public static class FmuExport
{
    // So that one model always gives the same bytes.
    private static readonly DateTimeOffset EntryTime = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>
    /// Writes an FMU with its C sources and, where there is a C compiler, a binary for this platform. The binary is
    /// run and checked against the model's own forecasts. If the export fails, any earlier file stays whole.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="path">The file.</param>
    /// <param name="options">What to write.</param>
    /// <param name="data">Runs to take the check's starts from. The default is the first training state.</param>
    /// <exception cref="KoopmanException">The model cannot be exported, or the file cannot be written.</exception>
    public static ExportCheck ExportFmu(
        this KoopmanModel model,
        string path,
        FmuOptions? options = null,
        Trajectories? data = null
    )
    {
        options ??= new();
        var unit = new FmuSources(model.Parts, options.Name ?? NameFrom(path), options.ReencodeEvery);
        List<(string Name, byte[] Content)> entries =
        [
            ("modelDescription.xml", ModelDescription.Bytes(unit)),
            .. unit.Files.Select(file => ("sources/" + file.Name, Encoding.UTF8.GetBytes(file.Text))),
        ];

        using var binary = FmuBinary.TryBuild(unit, options.Compiler, out string failure);
        Func<CheckStart, double[]>? simulate = binary is null ? null : binary.Forecast;
        var check = ExportCheck.Of(model, data, float32: default, unit.Code.ReencodeEvery, simulate);
        if (binary is not null)
            entries.Add((binary.Entry, binary.Bytes));
        AtomicFile.Write(path, stream => WriteArchive(stream, entries));
        return check with
        {
            Warnings = binary is null ? [.. check.Warnings, SourcesOnly(failure)] : check.Warnings,
            Notes = [.. Notes(unit, hasBinary: binary is not null)],
        };
    }

    private static string NameFrom(string path)
    {
        string name = CText.Identifier(Path.GetFileNameWithoutExtension(path));
        return name is [var first, ..] && char.IsAsciiLetter(first) ? name : CText.Identifier($"koopman {name}");
    }

    private static string SourcesOnly(string failure) =>
        $"The FMU has its sources but no binary, since {failure}. "
        + "Export it again with CC naming a compiler such as gcc, or let the importing tool build it.";

    private static IEnumerable<string> Notes(FmuSources unit, bool hasBinary)
    {
        if (hasBinary)
            yield return $"It has its sources and a binary for {FmuBinary.Platform}, which the check ran.";
        yield return unit.Clock.ToString();
        if (unit.Code.Layout.Feedthrough)
        {
            yield return "The model has feedthrough, but most masters read the outputs before they set the inputs.";
            yield return "For exact outputs, one communication step late, set the parameter wait_for_inputs.";
        }
    }

    private static void WriteArchive(Stream stream, List<(string Name, byte[] Content)> entries)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (name, content) in entries)
        {
            var entry = archive.CreateEntry(name);
            entry.LastWriteTime = EntryTime;
            using var file = entry.Open();
            file.Write(content);
        }
    }
}
