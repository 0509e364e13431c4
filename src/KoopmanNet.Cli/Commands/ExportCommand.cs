using System.CommandLine;
using KoopmanNet.Onnx;
using KoopmanNet.Storage;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman export`.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var (path, reencode) = (Arguments.Model(), Arguments.Reencode());
        var output = new Option<string>("--onnx")
        {
            Description = "The ONNX file to write.",
            HelpName = "FILE",
            Required = true,
        };
        var part = new Option<string>("--part")
        {
            Description = "The whole forecast, or one piece: the operator is a step of K and B.",
            DefaultValueFactory = _ => "forecast",
        };
        part.AcceptOnlyFromAmong("forecast", "step", "encoder", "operator", "decoder");
        var force = Arguments.Overwrite();
        var command = new Command("export", "Write a model as an ONNX graph.") { path, output, part, reencode, force };
        command.SetAction(args =>
        {
            var model = Arguments.LoadModel(args.GetRequiredValue(path));
            string file = args.GetRequiredValue(output);
            var guard = new OutputGuard([Arguments.ModelFile(args.GetRequiredValue(path))], args.GetValue(force));
            guard.Require(file, OutputKind.Onnx);
            if (file.EndsWith(".koopman", StringComparison.OrdinalIgnoreCase))
                throw new KoopmanException(
                    $"--onnx names a model file, {file}, which the graph would replace. Give it a name that ends in .onnx."
                );
            var options = new OnnxOptions
            {
                Part = Enum.Parse<OnnxPart>(args.GetRequiredValue(part), ignoreCase: true),
                ReencodeEvery = args.GetValue(reencode) ?? 0,
            };
            model.SaveOnnx(file, options);
            terminal.Warn(model.Spectrum.Instability is { } instability ? [instability] : []);
            terminal.Say($"Wrote the {ModelFormat.Word(options.Part)} to {file}.");
        });
        return command;
    }
}
