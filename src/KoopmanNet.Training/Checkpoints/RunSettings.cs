using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;

namespace KoopmanNet.Training;

/// <summary>
/// What the outcome of a training depends on, under the config's names, so that a resume can say what changed.
/// Checkpoints hold these names and texts, so neither may change.
/// </summary>
internal static class RunSettings
{
    private const string TrainingData = "data.train";
    private const string ValidationData = "data.validation";
    private const string Unset = "unset";

    /// <summary>The settings of a run whose options have their automatic choices filled in.</summary>
    public static (string Name, string Value)[] Of(
        DataSplit data,
        AutoencoderOptions model,
        TrainingOptions training,
        EvaluationOptions evaluation
    ) =>
        [
            (TrainingData, Digest(data.Train)),
            (ValidationData, Digest(data.Validation)),
            ("data.dt", Text(data.Train.Dt)),
            .. Options(model, training, evaluation).Where(setting => AffectsResult(setting.Name, training.Engine)),
        ];

    /// <summary>The engine of a run with these settings.</summary>
    public static TrainingEngine EngineOf(IReadOnlyList<(string Name, string Value)> saved) =>
        saved.Contains(("training.engine", Text(TrainingEngine.Torch))) ? TrainingEngine.Torch : TrainingEngine.Fused;

    /// <summary>Refuses to resume the checkpoint at <paramref name="path"/> under other data or settings.</summary>
    public static void RequireSame(
        string path,
        IReadOnlyList<(string Name, string Value)> saved,
        IReadOnlyList<(string Name, string Value)> now
    )
    {
        // An option that is newer than the checkpoint had its default, which keeps the behaviour from before it.
        var earlierValues = Options(new(), new(), new()).ToDictionary();
        foreach (var (name, value) in saved)
            earlierValues[name] = value;

        var changes = now.Select(setting => new Change(
                setting.Name,
                Was: earlierValues.GetValueOrDefault(setting.Name, Unset),
                Is: setting.Value
            ))
            .Where(change => change.Was != change.Is)
            .ToList();
        if (changes.Count == 0)
            return;

        string list = string.Join("; ", changes.Select(Describe));
        throw new KoopmanException(
            $"Cannot resume from {path}: {list}. Undo the change, or train afresh without resuming."
        )
        {
            Setting = changes[0].Name,
        };
    }

    private static string Describe(Change change) =>
        change.Name is TrainingData or ValidationData
            ? $"{change.Name} holds other data"
            : $"{change.Name} was {change.Was} and is now {change.Is}";

    private static bool AffectsResult(string name, TrainingEngine engine) =>
        name switch
        {
            "training.checkpoint_every" => false,
            // The fused engine adds in one fixed order, and libtorch does not.
            "training.threads" => engine == TrainingEngine.Torch,
            _ => true,
        };

    /// <summary>Every public option. Reflection finds them, so that a new one cannot be forgotten here.</summary>
    private static IEnumerable<(string Name, string Value)> Options(
        AutoencoderOptions model,
        TrainingOptions training,
        EvaluationOptions evaluation
    ) => [.. Section("model", model), .. Section("evaluation", evaluation), .. Section("training", training)];

    private static IEnumerable<(string Name, string Value)> Section(string section, object options)
    {
        foreach (var property in options.GetType().GetProperties())
        {
            string key = JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);
            yield return ($"{section}.{key}", Text(property.GetValue(options)));
        }
    }

    /// <summary>A value as a config would have it.</summary>
    private static string Text(object? value) =>
        value switch
        {
            null => Unset,
            IEnumerable<int> list => $"[{string.Join(", ", list)}]",
            IEnumerable<string> names => $"[{string.Join(", ", names)}]",
            Enum choice => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString()),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!.ToLowerInvariant(),
        };

    /// <summary>The SHA-256 of each run's sizes, states, inputs and times, in that order.</summary>
    private static string Digest(Trajectories? data)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var run in data ?? Enumerable.Empty<Trajectory>())
        {
            ReadOnlySpan<int> sizes = [run.X.Rows, run.X.Cols, run.U.Cols, run.T?.Length ?? 0];
            hash.AppendData(MemoryMarshal.AsBytes(sizes));
            hash.AppendData(MemoryMarshal.AsBytes(run.X.Flat(0, run.Length)));
            if (run.U.Cols > 0)
                hash.AppendData(MemoryMarshal.AsBytes(run.U.Flat(0, run.Length)));
            hash.AppendData(MemoryMarshal.AsBytes(run.T.AsSpan()));
        }
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private readonly record struct Change(string Name, string Was, string Is);
}
