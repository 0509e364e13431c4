using KoopmanNet.Data;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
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
                ($"{Floor.Name} ({data.Part})", data.Floor)
            )
        );
        page.Notes(warnings);
        page.Heading("Errors");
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

    private static IEnumerable<string> Verdict(Fit fit, ReportData data, Scores scores)
    {
        string where = data.IsSingleStates
            ? $"At the {data.Part} states"
            : $"Over {Wording.Count(scores.MseByStep.Count, "step")} of the {data.Part} data";
        yield return double.IsFinite(scores.Mse)
            ? $"{where} the mse is {ModelText.Error(scores.Mse)}."
            : $"{where} the forecasts diverge.";
        yield return Floor.IsBeaten(data.Floor, scores)
            ? $"Repeating the first state has {ModelText.Times(data.Floor.Mse / scores.Mse)} that error."
            : "That is no better than repeating the first state.";

        double modulus = fit.Model.Spectrum.Eigenvalues[0].Modulus;
        yield return $"{ModelText.Shape(fit.Model)}. The largest eigenvalue has modulus {modulus:F6}. "
            + $"The fit took {Timing.Text(fit.Seconds)}.";
        if (!data.IsHeldOut)
            yield return "Nothing was held out, so the error on new data may be larger.";
    }
}
