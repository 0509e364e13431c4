using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Output;

/// <summary>Models and scores as text for people.</summary>
internal static class ModelText
{
    private const int MostNames = 8;
    private const int MostChannels = 12;
    private const int WorstChannels = 5;

    /// <summary>An error, such as 1.23e-05.</summary>
    public static string Error(double value) => double.IsFinite(value) ? $"{value:0.00e+00}" : "diverged";

    public static string Describe(DataSplit data) => Dataset.Of(data).Describe();

    /// <summary>A ratio of errors, such as "1.5 times".</summary>
    public static string Times(double ratio) =>
        ratio switch
        {
            < 10 => $"{ratio:0.0#} times",
            < 1e6 => $"{ratio:N0} times",
            _ => "over a million times",
        };

    /// <summary>The mse, the relative L2 error and the ANAE.</summary>
    public static string[] Errors(Scores scores)
    {
        // A ratio to a truth that is all zeros has no value, though nothing diverged.
        string undefined = double.IsFinite(scores.Mse) ? "-" : "diverged";
        string percent = scores.Anae is >= 1e3 and < 1e6 ? $"{scores.Anae:F0}%" : $"{scores.Anae:g3}%";
        return
        [
            Error(scores.Mse),
            double.IsFinite(scores.RelativeL2) ? Error(scores.RelativeL2) : undefined,
            double.IsFinite(scores.Anae) ? percent : undefined,
        ];
    }

    /// <summary>A header, and a row for each part that has scores.</summary>
    public static IEnumerable<string[]> ScoreRows(params IEnumerable<(string Name, Scores? Scores)> parts)
    {
        yield return ["", "mse", "relative L2", "ANAE", "forecasts", "steps"];
        foreach (var (name, scores) in parts)
        {
            if (scores is not null)
                yield return [name, .. Errors(scores), $"{scores.Windows}", $"{scores.MseByStep.Count}"];
        }
    }

    /// <summary>The scores of each part, and then those of each channel, as lines of text.</summary>
    public static string ScoreTables(ColumnNames columns, params (string Name, Scores? Scores)[] parts)
    {
        (string Name, Scores Scores)[] scored =
        [
            .. parts.Where(part => part.Scores is not null).Select(part => (part.Name, part.Scores!)),
        ];
        int[] shown = ChannelsToShow(scored[^1].Scores);
        string text = TextTable.Format(ScoreRows(parts)) + "\n" + TextTable.Format(ChannelRows(columns, shown, scored));
        if (shown.Length < columns.States.Count)
            text += $"These are the {shown.Length} of {columns.States.Count} channels with the lowest fit.\n";
        return text;
    }

    /// <summary>Such as "Model: 4 linear observables, dt 0.02, 1 delay, stable".</summary>
    public static string Shape(KoopmanModel model)
    {
        string observables = Wording.Count(model.Latent, $"{ValueFormat.Word(model.Observables)} observable");
        bool hasConstant = model.Parts.Dynamics.Side > model.Latent;
        List<string> traits =
        [
            hasConstant ? $"{observables} and a constant" : observables,
            $"dt {model.Dt} {model.Columns.TimeUnit}".TrimEnd(),
        ];
        if (model.Delays > 0)
            traits.Add(Wording.Count(model.Delays, "delay"));
        if (model.InputDelays > 0)
            traits.Add(Wording.Count(model.InputDelays, "input delay"));
        if (model.InputEffect != InputEffect.Linear)
            traits.Add($"{ValueFormat.Word(model.InputEffect)} input effect");
        if (model.Feedthrough)
            traits.Add("feedthrough");
        traits.Add(model.Spectrum.IsStable ? "stable" : "unstable");
        return "Model: " + string.Join(", ", traits);
    }

    /// <summary>The lines with the model's shape, its columns, and the input at which K holds.</summary>
    public static string Heading(KoopmanModel model)
    {
        var columns = model.Columns;
        string inputs = columns.Inputs.Count > 0 ? $"; inputs: {Wording.List(columns.Inputs, MostNames)}" : "";
        return $"{Shape(model)}\nStates: {Wording.List(columns.States, MostNames)}{inputs}\n{OperatingPoint(model)}";
    }

    /// <summary>A header, and a row for each eigenvalue.</summary>
    public static IEnumerable<string[]> SpectrumRows(KoopmanModel model, double[]? residuals) =>
        SpectrumText.Rows(model, residuals);

    /// <summary>Nothing where the inputs act linearly, since K then holds at any input.</summary>
    private static string OperatingPoint(KoopmanModel model)
    {
        if (model.Parts.Dynamics.Gain is null)
            return "";
        var values = model.Columns.Inputs.Zip(model.GetOperatingInput(), (name, value) => $"{name} = {value:G6}");
        return $"K and its eigenvalues hold at {Wording.List(values, MostNames)}.\n";
    }

    private static int[] ChannelsToShow(Scores scores)
    {
        var all = Enumerable.Range(0, scores.Fit.Count);
        if (scores.Fit.Count <= MostChannels)
            return [.. all];
        // A constant channel has no fit, and is of no interest.
        return
        [
            .. all.OrderBy(channel => (double.IsNaN(scores.Fit[channel]), scores.Fit[channel])).Take(WorstChannels),
        ];
    }

    private static IEnumerable<string[]> ChannelRows(
        ColumnNames columns,
        int[] channels,
        (string Name, Scores Scores)[] parts
    )
    {
        var prefixes = parts.Select(part => parts.Length > 1 ? part.Name + " " : "");
        yield return ["", .. prefixes.SelectMany(prefix => new[] { prefix + "rmse", prefix + "fit" })];
        foreach (int channel in channels)
            yield return [columns.States[channel], .. parts.SelectMany(part => Cells(part.Scores, channel))];

        static string[] Cells(Scores scores, int channel) =>
            [Error(scores.Rmse[channel]), Percent(scores.Fit[channel])];

        static string Percent(double fit) =>
            fit switch
            {
                > -1e4 => $"{fit:F2}%",
                > double.NegativeInfinity => $"{fit:0.0e+00}%",
                _ => "-",
            };
    }
}
