using System.CommandLine;
using KoopmanNet.Onnx;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman export`.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = Arguments.Model();
        var onnx = Arguments.Text("--onnx", "FILE", "The ONNX file to write.");
        onnx.Required = true;
        var part = new Option<string>("--part")
        {
            Description = "The whole forecast, or one piece: the operator is a step of K and B.",
            DefaultValueFactory = _ => "forecast",
        };
        part.AcceptOnlyFromAmong("forecast", "step", "encoder", "operator", "decoder");
        var reencode = Arguments.Reencode();
        var force = Arguments.Overwrite();
        var command = new Command("export", "Write a model as an ONNX graph.") { model, onnx, part, reencode, force };
        command.SetAction(args =>
        {
            var saved = SavedModel.Open(args.GetRequiredValue(model));
            string file = args.GetRequiredValue(onnx)!;
            new OutputGuard([saved.Path], args.GetValue(force)).Require(file, OutputKind.Onnx);
            if (file.EndsWith(".koopman", StringComparison.OrdinalIgnoreCase))
            {
                throw new KoopmanException(
                    $"--onnx names a model file, {file}, which the graph would replace. "
                        + "Give it a name that ends in .onnx."
                );
            }
            var options = new OnnxOptions
            {
                Part = Enum.Parse<OnnxPart>(args.GetRequiredValue(part), ignoreCase: true),
                ReencodeEvery = args.GetValue(reencode) ?? 0,
            };
            saved.Model.SaveOnnx(file, options);
            if (saved.Instability is { } instability)
                terminal.Warn(instability);
            terminal.Say($"Wrote the {args.GetRequiredValue(part)} to {file}.");
        });
        return command;
    }
}
