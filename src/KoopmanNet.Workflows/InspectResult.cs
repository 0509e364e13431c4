using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Use;

namespace KoopmanNet.Workflows;

/// <summary>A model's shape and spectrum.</summary>
public sealed class InspectResult
{
    private readonly KoopmanModel model;
    private readonly Trajectories? data;
    private readonly double[]? residuals;
    private readonly string[] reads;

    internal InspectResult(SavedModel saved, string? file, IReadOnlyList<string> dataKeys)
    {
        if (file is null && dataKeys.Count > 0)
        {
            throw new KoopmanException(
                "--set describes the file of --data, and there is none. Name the file, or leave --set out."
            );
        }
        model = saved.Model;
        reads = file is null ? [saved.Path] : [saved.Path, .. FilePatterns.Expand([file], "")];
        data = file is null ? null : ModelData.ForScoring(model, file, dataKeys);
        residuals = data is null ? StoredResiduals.Of(model) : StoredResiduals.Measure(model, data);
        List<string> warnings = [.. data?.Warnings ?? []];
        if (saved.Instability is { } instability)
            warnings.Add(instability);
        Warnings = warnings;
    }

    /// <summary>
    /// The residual of each eigenpair, in the order of the model's eigenvalues. It is null where the data, or else the
    /// training's held-out data, has no two states that are a step apart.
    /// </summary>
    public IReadOnlyList<double>? Residuals => residuals;

    /// <summary>What reading the file noticed, and whether the model is unstable.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The shape, the eigenvalues and a small K as lines of text.</summary>
    public string Summary => Invariant.Run(() => ModelDescription.Text(model, residuals));

    /// <summary>The shape, the eigenvalues, K and B as JSON, in which a number that is not finite is null.</summary>
    public string ToJson() => Json.Text(ModelDescription.ToJson(model, residuals));

    /// <summary>
    /// Writes K, B, the eigenvalues, modes and amplitudes as CSV, and the eigenfunctions' values if there is data.
    /// The modes of a field or of complex data are written as modes.npz and modes.nc too. Returns the files' names.
    /// </summary>
    /// <param name="folder">It is made if it is missing. The files of an earlier spectrum there are replaced.</param>
    /// <param name="force">Replaces other files of those names too, but never the model or the data.</param>
    /// <exception cref="KoopmanException">A file would be lost. Nothing has then been written.</exception>
    public IReadOnlyList<string> WriteFiles(string folder, bool force = false) =>
        Invariant.Run(() => new SpectrumFiles(model, residuals, data).Write(folder, new OutputGuard(reads, force)));
}
