using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Use;

/// <summary>A format in which forecasts and modes are written as arrays.</summary>
/// <param name="Extension">The ending that asks for it.</param>
/// <param name="Kind">How an earlier file of ours is known.</param>
/// <param name="Write">Writes some arrays as a file.</param>
internal sealed record ArrayFormat(string Extension, OutputKind Kind, Action<Stream, IReadOnlyList<OutputArray>> Write)
{
    /// <summary>Holds only the last of the arrays, so no times and no coordinates.</summary>
    public static ArrayFormat Npy { get; } =
        new(".npy", new("an array", NumpyWriter.WroteOne), (stream, arrays) =>
            NumpyWriter.WriteOne(stream, arrays[^1])
        );

    public static ArrayFormat Npz { get; } =
        new(".npz", new("an archive of arrays", NumpyWriter.WroteArchive), NumpyWriter.WriteArchive);

    public static ArrayFormat NetCdf { get; } =
        new(".nc", OutputKind.Marked("a NetCDF file", NetCdfWriter.Source), NetCdfWriter.Write);

    /// <summary>The format that a path's ending names.</summary>
    public static ArrayFormat Of(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        return Array.Find([Npy, Npz, NetCdf], format => format.Extension == extension)
            ?? throw new KoopmanException(
                $"{path} does not end in .nc, .npz or .npy, which are the formats for arrays. "
                    + "For CSV, leave --out out and redirect the output."
            );
    }
}
