using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Report;

/// <summary>The sections that the reports of a fit and of a comparison share.</summary>
internal static class Sections
{
    private const int MaxEigenvaluesListed = 12;

    /// <summary>The forecasts of up to three models, the first one's spectrum, and a network's training.</summary>
    public static void AddModels(this Page page, ReportData data, ShownModel[] models)
    {
        page.AddForecasts(data, models);
        page.AddChoices(models[0]);
        page.AddSpectrum(data, models[0]);
        if (models.FirstOrDefault(shown => shown.Fit.Training is not null) is { } trained)
        {
            page.Heading("Training");
            page.Figure(() => LossFigure.Of(trained.Name, trained.Fit.Training!));
        }
    }

    /// <summary>What was chosen for the keys that were auto, if any were.</summary>
    public static void AddChoices(this Page page, ShownModel shown)
    {
        if (shown.Fit.Choices.Count == 0)
            return;
        page.Heading("Automatic choices");
        page.Paragraph($"These settings of {shown.Name} were chosen on the training and validation data.");
        page.List(shown.Fit.Choices);
    }

    public static void AddConfig(this Page page, RunConfig config)
    {
        page.Heading("Config");
        page.Code(ConfigWriter.ToYaml(config));
    }

    private static void AddForecasts(this Page page, ReportData data, ShownModel[] models)
    {
        page.Heading("Forecasts");
        var examples = new ForecastExamples(data, models);
        if (data.IsWide)
        {
            page.Figure(() => HeatMapFigure.Of(examples));
            page.Figure(() => ProfileFigure.Of(examples));
        }
        else
        {
            page.Figure(() => TimeSeriesFigure.Of(examples));
            page.Figure(() => PhasePortraitFigure.Of(data, models[0]));
        }
    }

    private static void AddSpectrum(this Page page, ReportData data, ShownModel shown)
    {
        page.Heading("Spectrum");
        page.Figure(() => EigenvalueFigure.Of(shown));
        page.Table(ModelText.SpectrumRows(shown.Model, shown.Fit.Residuals).Take(MaxEigenvaluesListed + 1));
        int count = shown.Model.Spectrum.Eigenvalues.Count;
        if (count > MaxEigenvaluesListed)
        {
            page.Paragraph(
                $"These are the largest {MaxEigenvaluesListed} of {count} eigenvalues. koopman inspect lists them all."
            );
        }

        var leading = new LeadingEigenpairs(data, shown);
        page.Figure(() => EigenfunctionMapFigure.Of(leading) ?? EigenfunctionSeriesFigure.Of(leading));
        page.Figure(() => ModeFigure.Of(leading));
    }
}
