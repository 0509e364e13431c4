using System.CommandLine;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman export`.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = Arguments.Model();
        var formats = new ExportFormats();
        var data = Arguments.Text(
            "--data",
            "FILE",
            "Checks the export on starts from this file. The default is the training data, if it is at hand."
        );
        var layout = Arguments.Layout();
        var force = Arguments.Overwrite();
        var command = new Command("export", "Write a model as ONNX, C, an FMU or a state-space system.") { model };
        foreach (var option in (Option[])[.. formats.Options, data, layout, force])
            command.Add(option);
        command.SetAction(args =>
        {
            var exports = formats.Chosen(args);
            string? file = args.GetValue(data);
            string[] dataKeys = args.GetValue(layout) ?? [];
            var saved = SavedModel.Open(args.GetRequiredValue(model));
            RequireWritable(exports, new OutputGuard([saved.Path, file], args.GetValue(force)));
            var runs = saved.ReadCheckData(file, dataKeys);
            if (file is not null)
                terminal.Warn(runs!.Warnings);
            foreach (var export in exports)
            {
                var check = export.Write(saved.Model, runs);
                terminal.Warn(check.Warnings);
                terminal.Say($"Wrote {export.What} to {string.Join(" and ", export.Paths)}.");
                foreach (string line in check.Notes.Append(check.ToString()))
                    terminal.Say($"  {line}");
            }
            if (runs is null)
                terminal.Say("To check it on measured starts and inputs, add --data FILE.");
        });
        return command;
    }

    /// <summary>Checks every path before the first is written.</summary>
    private static void RequireWritable(IEnumerable<ChosenExport> exports, OutputGuard guard)
    {
        Dictionary<string, string> flagOfPath = [];
        foreach (var export in exports)
        {
            foreach (string path in export.Paths)
            {
                guard.Require(path, export.Kind);
                if (path.EndsWith(".koopman", StringComparison.OrdinalIgnoreCase))
                {
                    throw new KoopmanException(
                        $"{export.Flag} names a model file, {path}, which the export would replace. "
                            + "Give it a name with the format's own ending."
                    );
                }
                string fullPath = Path.GetFullPath(path);
                if (flagOfPath.TryGetValue(fullPath, out string? other))
                    throw new KoopmanException($"{other} and {export.Flag} both write {path}. Give each its own name.");
                flagOfPath[fullPath] = export.Flag;
            }
        }
    }
}
