using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Use;

namespace KoopmanNet.Workflows;

/// <summary>
/// A model file, put to use on data files. A file is read as the model's training files were, with its columns found by
/// name, and is scored as the training was. For data in memory, use the <see cref="KoopmanModel"/> itself.
/// </summary>
public sealed class SavedModel
{
    private SavedModel(string path)
    {
        Path = path;
        Model = KoopmanModel.Load(path);
    }

    /// <summary>The model's file.</summary>
    public string Path { get; }

    /// <summary>The model.</summary>
    public KoopmanModel Model { get; }

    /// <summary>The warning that the model's forecasts grow without bound, if they do.</summary>
    public string? Instability => Invariant.Run(() => Model.Spectrum.Instability);

    /// <summary>Opens a model file, or the one in a run folder.</summary>
    /// <exception cref="KoopmanException">The file is missing or damaged.</exception>
    public static SavedModel Open(string path) =>
        new(Directory.Exists(path) ? System.IO.Path.Combine(path, RunFolder.Model) : path);

    /// <summary>Writes forecasts as CSV, and returns the reasons to doubt them.</summary>
    /// <exception cref="KoopmanException">The request cannot be met. Nothing has then been written.</exception>
    public IReadOnlyList<string> Predict(TextWriter output, PredictOptions options) =>
        Invariant.Run(() => new Prediction(Model, options).Write(output));

    /// <summary>
    /// Writes forecasts as arrays with time first, and returns the reasons to doubt them. A field has the shape of its
    /// grid, with NaN at masked points.
    /// </summary>
    /// <param name="path">A .nc or .npz file, which holds the times and coordinates too, or a .npy file.</param>
    /// <param name="options">What to forecast.</param>
    /// <param name="force">Replaces a file that KoopmanNet did not write, but never the model or the data.</param>
    /// <exception cref="KoopmanException">The request cannot be met. Nothing has then been written.</exception>
    public IReadOnlyList<string> PredictArrays(string path, PredictOptions options, bool force = false)
    {
        var format = ArrayFormat.Of(path);
        var data = FilePatterns.Expand(new[] { options.From, options.Inputs }.OfType<string>(), "");
        new OutputGuard([Path, .. data], force).Require(path, format.Kind);
        return Invariant.Run(() => new Prediction(Model, options).WriteArrays(path, format));
    }

    /// <summary>Scores the model's forecasts of the runs in a file.</summary>
    /// <param name="file">Data with the model's columns: a file or a pattern.</param>
    /// <param name="options">What is to differ from the training's own scoring.</param>
    /// <exception cref="KoopmanException">The file or an option does not suit the model.</exception>
    public EvaluateResult Evaluate(string file, EvaluateOptions? options = null) =>
        Invariant.Run(() => new EvaluateResult(Model, file, options ?? new()));

    /// <summary>Describes the model and its spectrum.</summary>
    /// <param name="file">
    /// Data to measure the residuals on. The default is those of the training's held-out data.
    /// </param>
    /// <param name="dataKeys">Keys that describe the file, each as KEY=VALUE, such as "data.sheet=Run2".</param>
    /// <exception cref="KoopmanException">The file does not suit the model.</exception>
    public InspectResult Inspect(string? file = null, params IReadOnlyList<string> dataKeys) =>
        Invariant.Run(() => new InspectResult(this, file, dataKeys));

    /// <summary>Reads runs for an export to be checked on.</summary>
    /// <param name="file">
    /// Data with the model's columns. The default is its built-in system, or the first training file of the run folder
    /// that it lies in, up to 50 MB. If there is neither, the result is null.
    /// </param>
    /// <param name="dataKeys">Keys that describe the file, each as KEY=VALUE, such as "data.sheet=Run2".</param>
    /// <exception cref="KoopmanException">The file does not suit the model.</exception>
    public Trajectories? ReadCheckData(string? file = null, params IReadOnlyList<string> dataKeys)
    {
        if (file is null && dataKeys.Count > 0)
            throw new KoopmanException("--set describes the file of --data. Give that file, or leave --set out.");
        return Invariant.Run(() =>
            file is null ? CheckData.Find(Model, Path) : ModelData.ForScoring(Model, file, dataKeys)
        );
    }
}
