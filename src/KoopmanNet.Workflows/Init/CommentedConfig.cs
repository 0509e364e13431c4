using System.Text;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Init;

/// <summary>
/// Writes a config for a person to edit: the keys that are set, each with its help, and the likeliest other keys as
/// comments.
/// </summary>
internal static class CommentedConfig
{
    private const int HelpColumn = 32;

    /// <summary>Keys that are written even where they have their default.</summary>
    private static readonly HashSet<string> Always = ["data.train", "model.observables", "model.latent"];

    private static readonly Dictionary<string, string> Examples = new()
    {
        ["data.validation"] = "validation.csv",
        ["data.test"] = "test.csv",
        ["data.split"] = "[0.8, 0.1, 0.1]",
        ["data.time"] = "t",
        ["data.dt"] = "0.01",
        ["data.trajectory"] = "run",
        ["data.inputs"] = "[u]",
        ["data.every"] = "10",
        ["model.delays"] = "2",
        ["model.stable"] = "true",
        ["evaluation.horizon"] = "50",
    };

    /// <summary>The config as YAML, under a comment for each remark.</summary>
    public static string Write(RunConfig config, IEnumerable<string> remarks)
    {
        var text = new StringBuilder();
        foreach (string remark in remarks)
            text.Append("# ").Append(remark.ReplaceLineEndings(" ")).Append('\n');
        WriteSection(text, "data", config.Data);
        WriteSection(text, "model", config.Model);
        WriteSection(text, "evaluation", config.Evaluation);
        return text.ToString();
    }

    private static void WriteSection<T>(StringBuilder text, string name, T section)
        where T : new()
    {
        text.Append('\n').Append(name).Append(":\n");
        var defaults = new T();
        foreach (var setting in Setting.Of(typeof(T)))
        {
            if (section is ModelConfig model && !setting.AppliesTo(model.Observables))
                continue;
            string key = $"{name}.{setting.Key}";
            object? value = setting.Property.GetValue(section);
            bool isDefault = Equals(value, setting.Property.GetValue(defaults));
            if (value is not null && (!isDefault || Always.Contains(key)))
                WriteLine(text, $"{setting.Key}: {ConfigWriter.Flow(setting.Format.Write(value))}", setting);
            else if (Examples.TryGetValue(key, out string? example))
                WriteLine(text, $"# {setting.Key}: {example}", setting);
        }
    }

    private static void WriteLine(StringBuilder text, string line, Setting setting)
    {
        text.Append("  ").Append(line.PadRight(HelpColumn)).Append("  # ").Append(setting.Help);
        if (setting.Property.PropertyType == typeof(ObservableKind))
            text.Append(" One of neural, linear, polynomial, rbf and fourier; koopman compare ranks them.");
        text.Append('\n');
    }
}
