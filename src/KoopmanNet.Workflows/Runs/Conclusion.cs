using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Workflows.Runs;

/// <summary>What follows the fit that is kept, whether of a training or a sweep.</summary>
internal static class Conclusion
{
    /// <summary>Scores the fit on the test data, gives its warnings, and fills its run folder, if this rank has it.</summary>
    public static (Fit Fit, Exhibit Exhibit) Write(Fit fit, Dataset data, RunFolder? folder, Terminal terminal)
    {
        fit = fit with
        {
            Test = data.Score(fit.Model, Part.Test, fit.Config.Evaluation.ToOptions()),
            Residuals = fit.Residuals ?? data.Residuals(fit),
        };
        terminal.Warn([
            .. fit.Training?.Warnings ?? [],
            .. fit.Model.Warnings,
            .. fit.Validation?.Warnings ?? [],
            .. fit.Test?.Warnings ?? [],
        ]);
        if (fit.Diverged)
            terminal.Warn(
                "The held-out forecasts overflow. Try model.stable: true, a lower rank or degree, or a ridge."
            );
        if (folder is not null)
            RunFiles.Write(folder.Path, fit, terminal.Warnings, folder.Guard);
        var exhibit = data.Exhibit(fit);
        if (folder is not null)
            terminal.Warn(RunReport.Write(folder.Path, fit, exhibit, data.Describe(), terminal.Warnings));
        return (fit, exhibit);
    }
}
