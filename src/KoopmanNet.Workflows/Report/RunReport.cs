using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>The report of one fit, and the sections that a comparison's report has too.</summary>
internal static class RunReport
{
    private const int MostListed = 12;

    /// <summary>Writes report.html and its figures, and returns what went wrong.</summary>
    public static IReadOnlyList<string> Write(
        string folder,
        Fit fit,
        Exhibit exhibit,
        string data,
        IEnumerable<string> warnings
    ) => Page.Write(folder, () =>
        {
            var shown = new Shown($"the {ValueFormat.Word(fit.Model.Observables)} model", fit, Palette.Blue);
            Scores scores = exhibit.ScoresOf(fit),
                floor = exhibit.WholeFloor ?? Floor.Score(fit.Model, exhibit.Data, exhibit.Options);
            var page = new Page($"A Koopman model of {Source(fit.Config.Data)}", data);
            page.Verdict(Verdict(fit, exhibit, scores, floor));
            page.Table(
                ModelText.ScoreRows(
                    ("validation", fit.Validation),
                    ("test", fit.Test),
                    ("training", exhibit.Part == "training" ? scores : null),
                    ($"{Floor.Name} ({exhibit.Part})", floor)
                )
            );
            page.Notes(warnings);
            page.Heading("Errors");
            page.Figure(() => ErrorFigures.Horizon(exhibit, [shown], floor));
            AddModels(page, exhibit, [shown]);
            AddConfig(page, fit.Config);
            return page;
        });

    /// <summary>What the data is called in a title.</summary>
    public static string Source(DataConfig data) =>
        data.System
        ?? Data.Wording.List(
            data.Train!.Select(path =>
                Path.GetFileNameWithoutExtension(path) is "train" or "training" or "data"
                    ? $"{Path.GetFileName(Path.GetDirectoryName(path))}/{Path.GetFileName(path)}"
                    : Path.GetFileName(path)
            ),
            2
        );

    /// <summary>The forecasts of up to three models, the spectrum of the first, and the training of the first network.</summary>
    public static void AddModels(Page page, Exhibit exhibit, Shown[] models)
    {
        page.Heading("Forecasts");
        var forecasts = new ForecastFigures(exhibit, models);
        page.Figure(forecasts.TimeSeries);
        page.Figure(forecasts.PhasePortrait);
        page.Figure(forecasts.HeatMaps);
        page.Figure(forecasts.Profiles);

        page.Heading("Spectrum");
        var spectrum = new SpectrumFigures(exhibit, models[0]);
        int count = models[0].Model.Spectrum.Eigenvalues.Count;
        page.Figure(spectrum.Eigenvalues);
        page.Table(ModelText.SpectrumRows(models[0].Model, models[0].Fit.Residuals).Take(MostListed + 1));
        if (count > MostListed)
            page.Paragraph(
                $"These are the largest {MostListed} of {count} eigenvalues. koopman inspect lists them all."
            );
        page.Figure(spectrum.Eigenfunctions);
        page.Figure(spectrum.Modes);

        if (models.FirstOrDefault(shown => shown.Fit.Training is not null) is { Fit.Training: { } training } network)
        {
            page.Heading("Training");
            page.Figure(() => ErrorFigures.Losses(network.Name, training));
        }
    }

    public static void AddConfig(Page page, RunConfig config)
    {
        page.Heading("Config");
        page.Code(ConfigWriter.ToYaml(config));
    }

    private static IEnumerable<string> Verdict(Fit fit, Exhibit exhibit, Scores scores, Scores floor)
    {
        string reach = exhibit.IsSingleStates
            ? $"At the {exhibit.Part} states"
            : $"Over {Data.Wording.Count(scores.MseByStep.Count, "step")} of the {exhibit.Part} data";
        yield return double.IsFinite(scores.Mse)
            ? $"{reach} the mse is {ModelText.Error(scores.Mse)}."
            : $"{reach} the forecasts diverge.";
        yield return Floor.IsBeaten(floor, scores)
            ? $"Repeating the first state has {ModelText.Times(floor.Mse / scores.Mse)} that error."
            : "That is no better than repeating the first state.";
        yield return $"{ModelText.Shape(fit.Model)}. The largest eigenvalue has modulus {fit.Model.Spectrum.Eigenvalues[0].Modulus:F6}. "
            + $"The fit took {ComparisonText.Duration(fit.Seconds)}.";
        if (exhibit.Part == "training")
            yield return "Nothing was held out, so the error on new data may be larger.";
    }
}
