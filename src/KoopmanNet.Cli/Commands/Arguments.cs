using System.CommandLine;
using System.Globalization;

namespace KoopmanNet.Cli.Commands;

/// <summary>The arguments that several commands share.</summary>
internal static class Arguments
{
    public static Argument<string> Model() =>
        new("MODEL") { Description = "A model.koopman file, or the run folder that holds it." };

    public static Option<string[]> Layout() => Settings("Describes the file with a data key, as in data.sheet=Run2.");

    public static Option<string[]> Settings(string description) =>
        new("--set") { Description = $"{description} It may be repeated.", HelpName = "KEY=VALUE" };

    public static Option<bool> Overwrite() =>
        Flag("--force", "Also replaces a file that koopman did not write, unless this command reads it.");

    public static Option<bool> Json() => Flag("--json", "Prints JSON.");

    public static Option<int?> Reencode() =>
        Count(
            "--reencode-every",
            "K",
            "Decodes and encodes again every K steps; 0 never does. The default is the model's own.",
            least: 0
        );

    public static Option<bool> Flag(string name, string help) => new(name) { Description = help };

    public static Option<string?> Text(string name, string placeholder, string help) =>
        new(name) { Description = help, HelpName = placeholder };

    /// <summary>A whole number, which may be written as 1e6 or 1_000_000, as in a config.</summary>
    public static Option<int?> Count(string name, string placeholder, string help, int least = 1) =>
        new(name)
        {
            Description = help,
            HelpName = placeholder,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                string digits = text.Replace("_", "", StringComparison.Ordinal);
                bool isNumber = double.TryParse(
                    digits,
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double value
                );
                if (isNumber && double.IsInteger(value) && value >= least && value <= int.MaxValue)
                    return (int)value;
                result.AddError($"{name} is '{text}', but must be a whole number from {least} to {int.MaxValue}.");
                return null;
            },
        };
}
