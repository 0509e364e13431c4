using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Output;

/// <summary>Models and scores as text for people.</summary>
internal static class ModelText
{
    /// <summary>An error, such as 1.23e-05.</summary>
    public static string Error(double value) => double.IsFinite(value) ? $"{value:0.00e+00}" : "diverged";

    public static string Describe(DataSplit data) => new Runs.LoadedDataset(data).Describe();

    /// <summary>A ratio of errors, such as "1.5 times".</summary>
    public static string Times(double ratio) =>
        ratio < 10 ? $"{ratio:0.0#} times"
        : ratio < 1e6 ? $"{ratio:N0} times"
        : "over a million times";

    /// <summary>The mse, the relative L2 error and the ANAE.</summary>
    public static string[] Errors(Scores s) =>
        [
            Error(s.Mse),
            Ratio(s, s.RelativeL2, Error(s.RelativeL2)),
            Ratio(s, s.Anae, s.Anae is >= 1e3 and < 1e6 ? $"{s.Anae:F0}%" : $"{s.Anae:g3}%"),
        ];

    public static IEnumerable<string[]> ScoreRows(params IEnumerable<(string Name, Scores? Scores)> splits) =>
        [
            ["", "mse", "relative L2", "ANAE", "forecasts", "steps"],
            .. from split in splits
            let s = split.Scores
            where s is not null
            select (string[])[split.Name, .. Errors(s), $"{s.Windows}", $"{s.MseByStep.Count}"],
        ];

    public static void PrintScores(this Terminal terminal, params IEnumerable<(string Name, Scores? Scores)> splits) =>
        terminal.Table(ScoreRows(splits));

    public static string Shape(KoopmanModel model) =>
        $"Model: {Wording.Count(model.Latent, $"{ValueFormat.Word(model.Observables)} observable")}{(model.Observables == ObservableKind.Neural ? " and a constant" : "")}, "
        + $"dt {model.Dt}{(model.Columns.TimeUnit is { } unit ? " " + unit : "")}{(model.Delays > 0 ? ", " + Wording.Count(model.Delays, "delay") : "")}, "
        + $"{(model.Spectrum.IsStable ? "stable" : "unstable")}";

    public static void PrintShape(this Terminal terminal, KoopmanModel model)
    {
        var columns = model.Columns;
        terminal.Out.WriteLine(Shape(model));
        terminal.Out.WriteLine(
            $"States: {Wording.List(columns.States, 8)}{(columns.Inputs.Count > 0 ? $"; inputs: {Wording.List(columns.Inputs, 8)}" : "")}"
        );
    }

    public static IEnumerable<string[]> SpectrumRows(KoopmanModel model, double[]? residuals) =>
        model
            .Spectrum.Eigenvalues.Select(
                (e, i) =>
                    (string[])
                        [
                            $"{e.Value.Real, 9:F6}{(e.Value.Imaginary == 0 ? "" : $" {(e.Value.Imaginary < 0 ? '-' : '+')} {Math.Abs(e.Value.Imaginary):F6}i")}",
                            $"{e.Modulus:F6}",
                            $"{e.GrowthRate:G6}",
                            $"{e.Frequency:G6}",
                            residuals is null ? ""
                            : double.IsFinite(residuals[i]) ? Error(residuals[i])
                            : "-",
                        ]
            )
            .Prepend(["eigenvalue", "modulus", "growth rate", "frequency", "residual"])
            .Select(row => residuals is null ? row[..^1] : row);

    public static void PrintSpectrum(
        this Terminal terminal,
        KoopmanModel model,
        double[]? residuals,
        int most = int.MaxValue
    )
    {
        var all = model.Spectrum.Eigenvalues;
        terminal.Table(SpectrumRows(model, residuals).Take(Math.Min(most, all.Count) + 1));
        if (all.Count > most)
            terminal.Out.WriteLine($"and {all.Count - most} more, which koopman inspect lists");
        if (model.IntervalLevel is not { } level)
            return;
        terminal.Out.WriteLine();
        terminal.Table([
            [$"{100 * level:G3}% intervals: modulus", "growth rate", "frequency"],
            .. all.Take(most)
                .Select(e =>
                    new[] { e.ModulusInterval, e.GrowthRateInterval, e.FrequencyInterval }
                        .Select(range => $"{range?.Lower:G6} to {range?.Upper:G6}")
                        .ToArray()
                ),
        ]);
    }

    // A ratio to a truth that is all zeros has no value, though nothing diverged.
    private static string Ratio(Scores scores, double value, string text) =>
        double.IsFinite(value) ? text
        : double.IsFinite(scores.Mse) ? "-"
        : "diverged";
}
