using System.IO.Compression;
using System.Text.Json;
using KoopmanNet.Workflows.Files;

namespace KoopmanNet.Workflows;

/// <summary>
/// A kind of file that KoopmanNet writes, and how to tell one by its content. Nothing else is needed, so an output is
/// still known after it has been copied, and so are those of every earlier release.
/// </summary>
public sealed class OutputKind
{
    private readonly string description;
    private readonly Func<string, bool> matches;

    /// <summary>Describes a kind of output.</summary>
    /// <param name="description">What messages call it, such as "an ONNX graph".</param>
    /// <param name="matches">Whether the file at a path, which exists and is not empty, is one of this kind.</param>
    public OutputKind(string description, Func<string, bool> matches)
    {
        this.description = description;
        this.matches = matches;
    }

    /// <summary>
    /// An exported ONNX graph. Its second field, after the version of the format, names its producer.
    /// </summary>
    public static OutputKind Onnx { get; } =
        new("an ONNX graph", path => FileStart.Text(path) is ['\b', _, .. var rest] && IsOurProducer(rest));

    /// <summary>An exported C header or source.</summary>
    public static OutputKind CSource { get; } = StartingWith("C code", "/* Written by KoopmanNet ");

    /// <summary>An exported FMU.</summary>
    public static OutputKind Fmu { get; } = new("an FMU", IsOurFmu);

    /// <summary>An exported state-space system.</summary>
    public static OutputKind StateSpace { get; } =
        StartingWith("a state-space system", "MATLAB 5.0 MAT-file, written by KoopmanNet ");

    /// <summary>A kind of file that has a text near its start, such as a comment that names KoopmanNet.</summary>
    /// <param name="description">What messages call it, such as "a C header".</param>
    /// <param name="mark">ASCII text that stands within the first 1,024 bytes.</param>
    public static OutputKind Marked(string description, string mark) =>
        new(description, path => FileStart.Text(path).Contains(mark, StringComparison.Ordinal));

    /// <summary>What messages call this kind.</summary>
    public override string ToString() => description;

    internal static OutputKind StartingWith(string description, string start) =>
        new(description, path => FileStart.Text(path).StartsWith(start, StringComparison.Ordinal));

    /// <summary>False for a file that is missing or cannot be read.</summary>
    internal bool Matches(string path)
    {
        try
        {
            return FileIdentity.Of(path) is not null && matches(path);
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or InvalidDataException or JsonException)
        {
            return false;
        }
    }

    private static bool IsOurFmu(string path)
    {
        using var archive = ZipFile.OpenRead(path);
        using var description = archive.GetEntry("modelDescription.xml")?.Open();
        return description is not null
            && FileStart.Text(description).Contains("generationTool=\"KoopmanNet ", StringComparison.Ordinal);
    }

    // The tag of field 2, the length of the name, and the name.
    private static bool IsOurProducer(string field) => field.StartsWith("\x12\nKoopmanNet", StringComparison.Ordinal);
}
