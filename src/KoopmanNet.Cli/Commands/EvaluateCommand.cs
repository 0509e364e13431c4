using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman evaluate`.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = Arguments.Model();
        var file = new Argument<string>("FILE") { Description = "Data with the model's columns." };
        var horizon = Arguments.Count(
            "--horizon",
            "H",
            "The steps in a window. The default is the training's, or as many as the file holds."
        );
        var mode = new Option<string?>("--mode")
        {
            Description = "Windows of runs, whole runs, or single states. The default is the training's.",
        };
        mode.AcceptOnlyFromAmong("trajectories", "simulation", "states");
        var warmUp = Arguments.Count(
            "--warm-up",
            "N",
            "The first rows of each run, which are seen and not scored. The default is the training's."
        );
        var reencode = Arguments.Reencode();
        var layout = Arguments.Layout();
        var json = Arguments.Json();
        var command = new Command("evaluate", "Score a model's forecasts on a file.")
        {
            model,
            file,
            horizon,
            mode,
            warmUp,
            reencode,
            layout,
            json,
        };
        command.SetAction(args =>
        {
            var options = new EvaluateOptions
            {
                Mode = args.GetValue(mode) is { } word ? Enum.Parse<EvaluationMode>(word, ignoreCase: true) : null,
                Horizon = args.GetValue(horizon),
                WarmUp = args.GetValue(warmUp),
                ReencodeEvery = args.GetValue(reencode),
                DataKeys = args.GetValue(layout) ?? [],
            };
            var result = SavedModel.Open(args.GetRequiredValue(model)).Evaluate(args.GetRequiredValue(file), options);
            terminal.Warn(result.Warnings);
            terminal.Print(args.GetValue(json) ? result.ToJson() : result.Summary);
        });
        return command;
    }
}
