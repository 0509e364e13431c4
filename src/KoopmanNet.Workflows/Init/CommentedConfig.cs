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
        ["evaluation.warm_up"] = "50",
    };

    /// <summary>Shorter than the keys' own help, since the user need not choose a value.</summary>
    private static readonly Dictionary<string, string> AutoHelp = new()
    {
        [AutoKeys.Observables] = "The kind of model, from linear to neural. Training chooses each key that is auto.",
        [AutoKeys.Integrators] = "The outputs that integrate or drift, as a free axis's position does.",
        [AutoKeys.Latent] = "The number of learned coordinates.",
        [AutoKeys.Delays] = "How many earlier rows the model reads.",
        [AutoKeys.InputDelays] = "How many earlier inputs it reads. This covers dead time.",
        [AutoKeys.InputEffect] = "How the inputs act: linear, bilinear or neural.",
        [AutoKeys.Feedthrough] = "Whether a row's own input reaches that row's outputs.",
        [AutoKeys.TrainingHorizon] = "The steps of each window that is trained on.",
        [AutoKeys.EvaluationHorizon] = "The steps that are scored. They follow the data's own time scale.",
    };

    /// <summary>The config as YAML, under a comment for each remark.</summary>
    public static string Write(RunConfig config, IEnumerable<string> remarks)
    {
        var text = new StringBuilder();
        foreach (string remark in remarks)
            text.Append("# ").Append(remark.ReplaceLineEndings(" ")).Append('\n');
        WriteSection(text, config, "data", config.Data);
        WriteSection(text, config, "model", config.Model);
        WriteSection(text, config, "training", config.Training);
        WriteSection(text, config, "evaluation", config.Evaluation);
        return text.ToString();
    }

    private static void WriteSection<T>(StringBuilder text, RunConfig config, string name, T section)
        where T : class, new()
    {
        var defaults = new T();
        var settings = Setting.Of(typeof(T)).Where(setting => setting.AppliesTo(config.Model.Observables));
        string[] lines = [.. settings.Select(LineFor).OfType<string>()];
        if (lines.Length > 0)
            text.Append('\n').Append(name).Append(":\n").AppendJoin("", lines);

        string? LineFor(Setting setting)
        {
            string key = $"{name}.{setting.Key}";
            if (config.IsAuto(key))
                return Line($"{setting.Key}: {AutoKeys.Word}", AutoHelp[key]);
            object? value = setting.Property.GetValue(section);
            bool isDefault = Equals(value, setting.Property.GetValue(defaults));
            if (value is not null && (!isDefault || Always.Contains(key)))
                return Line($"{setting.Key}: {ConfigWriter.Flow(setting.Format.Write(value))}", Help(setting, value));
            return Example(key, config) is { } example ? Line($"# {setting.Key}: {example}", setting.Help) : null;
        }
    }

    /// <summary>A simulation has no horizon, and only a simulation needs a warm-up.</summary>
    private static string? Example(string key, RunConfig config)
    {
        bool simulates = config.Evaluation.Mode == EvaluationMode.Simulation;
        string unused = simulates ? "evaluation.horizon" : "evaluation.warm_up";
        // Thinning would lose the inputs between the rows that it keeps, and a field has no column of run ids.
        bool misleads = key switch
        {
            "data.every" => config.Data.Inputs is { Count: > 0 },
            "data.trajectory" => config.Data.ToOptions().IsField,
            _ => false,
        };
        return key == unused || misleads ? null : Examples.GetValueOrDefault(key);
    }

    private static string? Help(Setting setting, object value) =>
        value switch
        {
            ObservableKind => $"{setting.Help} One of neural, linear, subspace, polynomial, rbf and fourier; "
                + "koopman compare ranks them.",
            ReencodingSetting => "How often a forecast decodes and encodes again. The model keeps the choice.",
            EvaluationMode.Simulation => "Each held-out run is forecast whole, from its first rows and its inputs.",
            _ => setting.Help,
        };

    private static string Line(string entry, string? help) => $"  {entry.PadRight(HelpColumn)}  # {help}\n";
}
