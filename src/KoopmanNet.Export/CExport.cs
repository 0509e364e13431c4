using KoopmanNet.Analysis;
using KoopmanNet.Storage;

namespace KoopmanNet.Export;

/// <summary>Writes a model as C99 that allocates nothing, changes no global and needs only math.h.</summary>
public static class CExport
{
    /// <summary>
    /// Writes a header and a source file, and checks their arithmetic against the model's own forecasts. If that
    /// fails, any earlier files stay whole.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="folder">Where the two files go. It is made if it is missing.</param>
    /// <param name="options">What to write.</param>
    /// <param name="data">Runs to take the check's starts from. The default is the first training state.</param>
    /// <exception cref="KoopmanException">The model cannot be exported, or a file cannot be written.</exception>
    public static ExportCheck ExportC(
        this KoopmanModel model,
        string folder,
        COptions? options = null,
        Trajectories? data = null
    )
    {
        options ??= new();
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
            throw new KoopmanException($"Cannot write into '{folder}': it is not a folder. Give a folder's name.");

        var code = new CModel(model.Parts, options);
        var float32 = options.Precision == ExportPrecision.Float32 ? Float32Parts.All : default;
        var check = ExportCheck.Of(model, data, float32, code.ReencodeEvery);
        AtomicFile.WritePair(
            (Path.Combine(folder, options.SourceFile), CSource.Text(code)),
            (Path.Combine(folder, options.HeaderFile), CHeader.Text(code))
        );

        var memory = CMemory.Of(code);
        string[] stack = memory.FitsUsualStack
            ? []
            : [$"A forecast takes {memory.ForecastStack} of stack. Run it on a thread whose stack is larger."];
        return check with { Warnings = [.. check.Warnings, .. stack], Notes = [memory.ToString()] };
    }
}
