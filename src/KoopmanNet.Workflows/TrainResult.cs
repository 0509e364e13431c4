using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows;

/// <summary>How a fit ended. It is the <c>status</c> in metrics.json.</summary>
public enum FitStatus
{
    /// <summary>It ran to its end, and its forecasts stay in bounds.</summary>
    Ok,

    /// <summary>The training was cancelled, and the model is that of its best step so far.</summary>
    Interrupted,

    /// <summary>The training broke down, or the model's forecasts grow far beyond the data.</summary>
    Diverged,
}

/// <summary>A fitted model, its scores, and how it came about.</summary>
public sealed class TrainResult
{
    private readonly Fit fit;
    private readonly ReportData reportData;
    private readonly string dataDescription;

    internal TrainResult(Fit fit, ReportData reportData, string dataDescription, IReadOnlyList<string> warnings)
    {
        this.fit = fit;
        this.reportData = reportData;
        this.dataDescription = dataDescription;
        Model = StoredResiduals.Attach(fit.Model, fit.Residuals);
        Warnings = warnings;
    }

    /// <summary>The model, as it is saved.</summary>
    public KoopmanModel Model { get; }

    /// <summary>How the fit ended.</summary>
    public FitStatus Status => fit.Status;

    /// <summary>
    /// Whether the training broke down, or the model blows up when it simulates its own training runs. The tool then
    /// exits with 1.
    /// </summary>
    public bool HasFailed => fit.FailedInTraining;

    /// <summary>The scores on the validation data, if there is any.</summary>
    public Scores? Validation => fit.Validation;

    /// <summary>The scores on the test data, if there is any.</summary>
    public Scores? Test => fit.Test;

    /// <summary>The share of the test data within the model's <see cref="ForecastBands"/>, if there are both.</summary>
    public double? BandCoverage => fit.Model.Parts.Bands?.Coverage;

    /// <summary>The history of a network's training, and null for any other fit.</summary>
    public TrainingResult? Training => fit.Training;

    /// <summary>The time of the fit alone.</summary>
    public double Seconds => fit.Seconds;

    /// <summary>What was chosen for the keys that were <c>auto</c>, and why.</summary>
    public IReadOnlyList<string> Choices => fit.Choices;

    /// <summary>Every reason to doubt the result.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; }

    /// <summary>Every setting as it was used, as YAML: the run's config.yaml.</summary>
    public string Settings => ConfigWriter.ToYaml(fit.Config);

    /// <summary>The model's shape, scores and spectrum as lines of text.</summary>
    public string Summary => Invariant.Run(() => FitSummary.Of(fit, reportData));

    /// <summary>Writes report.html and its figures, and returns a warning for whatever could not be written.</summary>
    /// <param name="folder">It is made if it is missing. An earlier report there is replaced.</param>
    /// <exception cref="KoopmanException">The folder holds a report.html that is not a report of ours.</exception>
    public IReadOnlyList<string> WriteReport(string folder)
    {
        RunOutputs.RequireRoomForReport(folder);
        return SaveReport(folder);
    }

    internal IReadOnlyList<string> SaveReport(string folder) =>
        Invariant.Run(() => RunReport.Write(folder, fit, reportData, dataDescription, Warnings));
}
