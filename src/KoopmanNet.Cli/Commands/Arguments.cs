using System.CommandLine;

namespace KoopmanNet.Cli.Commands;

/// <summary>The arguments that several commands share.</summary>
internal static class Arguments
{
    public static Argument<string> Config() => new("CONFIG") { Description = "A YAML or JSON config." };

    public static Argument<string> Model() =>
        new("MODEL") { Description = "A model.koopman file, or the run folder that holds it." };

    public static Option<string?> Folder() =>
        new("--out")
        {
            Description = "The folder for the outputs. The default is a new one under runs/.",
            HelpName = "DIR",
        };

    public static Option<string[]> Set() =>
        new("--set")
        {
            Description = "Overrides a config key, as in model.latent=4. It may be repeated.",
            HelpName = "KEY=VALUE",
        };

    public static Option<string[]> Layout() =>
        new("--set")
        {
            Description = "Describes the file with a data key, as in data.sheet=Run2. It may be repeated.",
            HelpName = "KEY=VALUE",
        };

    public static Option<bool> Force() => new("--force") { Description = "Replaces the run that the folder holds." };

    public static Option<bool> Overwrite() =>
        new("--force")
        {
            Description = "Also replaces a file that koopman did not write, unless this command reads it.",
        };

    public static Option<bool> Json() => new("--json") { Description = "Prints JSON." };

    public static Option<int?> Reencode() =>
        Count("--reencode-every", "K", "Decodes and encodes again every K steps; 0 never does.", least: 0);

    public static Option<int?> Count(string name, string placeholder, string help, int least = 1) =>
        new(name)
        {
            Description = help,
            HelpName = placeholder,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                if (
                    Workflows.Config.ValueFormat.ToNumber(new Workflows.Config.ScalarNode(text, IsQuoted: false, name))
                        is { } value
                    && double.IsInteger(value)
                    && value >= least
                    && value <= int.MaxValue
                )
                    return (int)value;
                result.AddError($"{name} is '{text}', but must be a whole number from {least} to {int.MaxValue}.");
                return null;
            },
        };

    public static string ModelFile(string path) =>
        Directory.Exists(path) ? Path.Combine(path, Workflows.Runs.RunFolder.Model) : path;

    public static KoopmanModel LoadModel(string path) => KoopmanModel.Load(ModelFile(path));
}
