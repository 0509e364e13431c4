using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Reliability;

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

    /// <summary>A model's error in each channel, and against lead time.</summary>
    public static void AddErrorTables(this Page page, ReportData data, ShownModel shown)
    {
        var (rows, note) = ChannelTable.Of(shown.Model.Columns, (data.Part, data.ScoresOf(shown.Fit)));
        page.Paragraph(
            $"The error of {shown.Name} in each channel of the {data.Part} data. A fit of 100% is exact, and 0% is no "
                + $"better than the channel's mean. {note}"
        );
        page.Table(rows);
        if (data.LeadTimesOf(shown.Model) is not { } leadTimes)
            return;
        page.Paragraph("Its error against lead time, with all channels counted alike:");
        page.Table(LeadTimeText.Rows(leadTimes));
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
        if (data.Field is { } field)
        {
            page.Figure(() => FieldForecastFigure.Of(examples, field));
        }
        else if (data.IsWide)
        {
            page.Figure(() => HeatMapFigure.Of(examples));
            page.Figure(() => ProfileFigure.Of(examples));
        }
        else if (data.IsSimulation)
        {
            var simulation = new SimulationFigures(examples);
            page.Figure(simulation.Worst);
            page.Figure(simulation.CloseUp);
            page.Figure(simulation.Median);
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
        if (ModelText.OperatingPoint(shown.Model) is { } operatingPoint)
            page.Paragraph(
                $"{operatingPoint} At other inputs the dynamics differ, since the inputs' effect depends on the state."
            );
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
        page.Figure(() => data.Field is { } field ? FieldModeFigure.Of(leading, field) : ModeFigure.Of(leading));
    }
}
