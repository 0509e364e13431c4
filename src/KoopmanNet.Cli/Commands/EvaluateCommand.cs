using System.CommandLine;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman evaluate`.</summary>
internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var (path, json, reencode, layout) = (
            Arguments.Model(),
            Arguments.Json(),
            Arguments.Reencode(),
            Arguments.Layout()
        );
        var file = new Argument<string>("FILE") { Description = "Data with the model's columns." };
        var horizon = Arguments.Count(
            "--horizon",
            "H",
            "The steps in a window. The default is the training's, or as many as the file holds."
        );
        var mode = new Option<string?>("--mode")
        {
            Description = "What the rows are. The default is the training's.",
        }.AcceptOnlyFromAmong("trajectories", "states");
        var command = new Command("evaluate", "Score a model's forecasts on a file.")
        {
            path,
            file,
            horizon,
            mode,
            reencode,
            layout,
            json,
        };
        command.SetAction(args =>
        {
            var model = Arguments.LoadModel(args.GetRequiredValue(path));
            var data = ModelSettings.Read(
                model,
                args.GetRequiredValue(file),
                args.GetValue(layout) ?? [],
                forScoring: true
            );
            terminal.Warn(data.Warnings);
            var trained = ModelSettings.Evaluation(model);
            var options = new EvaluationOptions
            {
                Mode =
                    args.GetValue(mode) is { } word ? Enum.Parse<EvaluationMode>(word, ignoreCase: true)
                    : args.GetValue(horizon) is null ? trained.Mode
                    : EvaluationMode.Trajectories,
                ReencodeEvery = args.GetValue(reencode) ?? trained.ReencodeEvery,
            };
            if (options.Mode == EvaluationMode.Trajectories)
                options = options with
                {
                    Horizon = args.GetValue(horizon) ?? trained.HorizonWithin(data, model.Delays),
                };
            var scores = Evaluator.Score(model, data, options);
            terminal.Warn(scores.Warnings);
            if (!args.GetValue(json))
            {
                terminal.Print(
                    ModelText.ScoreTables(model.Columns, (Path.GetFileName(args.GetRequiredValue(file)), scores))
                );
                return;
            }
            var result = Json.Of(scores)!;
            result["mode"] = ValueFormat.Word(options.Mode);
            result["horizon"] = options.Mode == EvaluationMode.States ? null : scores.MseByStep.Count;
            result["mse_by_step"] = Json.Numbers(scores.MseByStep);
            terminal.Out.Write(Json.Text(result));
        });
        return command;
    }
}
