using KoopmanNet.Data;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>The report of one fit.</summary>
internal static class RunReport
{
    /// <summary>Writes report.html and its figures, and returns what went wrong.</summary>
    public static IReadOnlyList<string> Write(
        string folder,
        Fit fit,
        ReportData data,
        string subtitle,
        IEnumerable<string> warnings
    ) => Page.Write(folder, () => Build(fit, data, subtitle, warnings));

    /// <summary>What the data is called in a title.</summary>
    public static string Source(DataConfig data)
    {
        if (data.Train is { } files)
            return Wording.List(files.Select(FileTitle), 2);
        return data.System ?? "data in memory";
    }

    private static Page Build(Fit fit, ReportData data, string subtitle, IEnumerable<string> warnings)
    {
        var shown = new ShownModel($"the {ValueFormat.Word(fit.Model.Observables)} model", fit, Palette.Blue);
        var scores = data.ScoresOf(fit);
        var page = new Page($"A Koopman model of {Source(fit.Config.Data)}", subtitle);
        page.Verdict(Verdict(fit, data, scores));
        page.Table(
            ModelText.ScoreRows(
                ("validation", fit.Validation),
                ("test", fit.Test),
                ("training", data.IsHeldOut ? null : scores),
                ($"{data.Floor.Name} ({data.Part})", data.Floor.Scores)
            )
        );
        page.Notes(warnings);
        page.Heading("Errors");
        page.AddErrorTables(data, shown);
        page.Figure(() => HorizonFigure.Of(data, [shown]));
        page.AddModels(data, [shown]);
        page.AddConfig(fit.Config);
        return page;
    }

    /// <summary>A file's name, with its folder's where the name alone says nothing.</summary>
    private static string FileTitle(string path)
    {
        string name = Path.GetFileName(path);
        bool isGeneric = Path.GetFileNameWithoutExtension(path) is "train" or "training" or "data";
        return isGeneric ? $"{Path.GetFileName(Path.GetDirectoryName(path))}/{name}" : name;
    }

    private static string Headline(ReportData data, Scores scores)
    {
        string where = data.Options.Mode switch
        {
            EvaluationMode.States => $"At the {data.Part} states",
            EvaluationMode.Simulation => $"In a simulation of the {data.Part} data",
            _ => $"Over {Wording.Count(scores.MseByStep.Count, "step")} of the {data.Part} data",
        };
        if (!double.IsFinite(scores.Mse))
            return $"{where} the forecasts diverge.";
        if (!data.IsSimulation)
            return $"{where} the mse is {ModelText.Error(scores.Mse)}.";
        string fit = ChannelTable.MeanFit(scores);
        return scores.Rmse is [var rmse]
            ? $"{where} the fit is {fit}, and the rmse {ModelText.Error(rmse)}."
            : $"{where} the mean fit of the channels is {fit}.";
    }

    private static IEnumerable<string> Verdict(Fit fit, ReportData data, Scores scores)
    {
        yield return Headline(data, scores);
        double gain = data.Scales.Nmse(data.Floor.Scores) / data.Scales.Nmse(scores);
        yield return data.Floor.IsBeatenBy(scores, data.Scales)
            ? $"The squared error of {data.Floor.Phrase} is {ModelText.Times(gain)} as large."
            : $"That is no better than {data.Floor.Phrase}.";
        if (data.LeadTimesOf(fit.Model) is { } leadTimes)
            yield return LeadTimeText.Sentence(leadTimes, fit.Model, data.Part);
        if (Trust.BandSentence(fit) is { } bands)
            yield return bands;

        double modulus = fit.Model.Spectrum.Eigenvalues[0].Modulus;
        yield return $"{ModelText.Shape(fit.Model)}. The largest eigenvalue has modulus {modulus:F6}. "
            + $"The fit took {Timing.Text(fit.Seconds)}.";
        if (!data.IsHeldOut)
            yield return "Nothing was held out, so the error on new data may be larger.";
    }
}
