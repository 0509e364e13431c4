using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Output;

/// <summary>Models and scores as text for people.</summary>
internal static class ModelText
{
    private const int MostNames = 8;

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
        var channels = ChannelTable.Of(columns, scored);
        string text = TextTable.Format(ScoreRows(parts)) + "\n" + TextTable.Format(channels.Rows);
        return channels.Note == "" ? text : $"{text}{channels.Note}\n";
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
        if (model.ReencodeEvery > 0)
            traits.Add($"re-encoded every {(model.ReencodeEvery == 1 ? "step" : $"{model.ReencodeEvery} steps")}");
        // Under re-encoding, K alone does not say whether forecasts grow.
        string stability = model.Spectrum.IsStable ? "stable" : "unstable";
        traits.Add(model.ReencodeEvery > 0 ? $"K {stability}" : stability);
        return "Model: " + string.Join(", ", traits);
    }

    /// <summary>The lines with the model's shape, its columns, and the input at which K holds.</summary>
    public static string Heading(KoopmanModel model)
    {
        var columns = model.Columns;
        string inputs = columns.Inputs.Count > 0 ? $"; inputs: {Wording.List(columns.Inputs, MostNames)}" : "";
        string operatingPoint = OperatingPoint(model) is { } sentence ? sentence + "\n" : "";
        string states = columns.Grid is { } grid ? Field(grid) : Wording.List(columns.States, MostNames);
        return $"{Shape(model)}\nStates: {states}{inputs}\n{operatingPoint}";
    }

    /// <summary>Such as "'sst' on 24 × 32 points (lat, lon), with 77 values masked".</summary>
    public static string Field(FieldGrid grid)
    {
        var placed = grid.Axes.Concat(grid.PointCoordinates).Where(axis => axis.Coordinates is not null);
        string axes = placed.Any() ? $" ({Wording.List(placed.Select(axis => axis.Name))})" : "";
        string masked = grid.MaskedCount > 0 ? $", with {Wording.Count(grid.MaskedCount, "value")} masked" : "";
        string kind = grid.IsComplex ? "complex " : "";
        return $"{kind}{Wording.Names(grid.Variables)} on {grid.ShapeText} points{axes}{masked}";
    }

    /// <summary>A header, and a row for each eigenvalue.</summary>
    public static IEnumerable<string[]> SpectrumRows(KoopmanModel model, double[]? residuals) =>
        SpectrumText.Rows(model, residuals);

    /// <summary>The input at which K holds. Null where the inputs act linearly, since it then holds at any.</summary>
    public static string? OperatingPoint(KoopmanModel model)
    {
        if (model.Parts.Dynamics.Gain is null)
            return null;
        var values = model.Columns.Inputs.Zip(model.GetOperatingInput(), (name, value) => $"{name} = {value:G6}");
        return $"K and its eigenvalues hold at {Wording.List(values, MostNames)}.";
    }
}
