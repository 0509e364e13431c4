using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;

namespace KoopmanNet.Training;

/// <summary>What the outcome of a training depends on, under the config's names, so that a resume can say what changed.</summary>
internal static class RunSettings
{
    /// <summary>The options must have their automatic choices filled in.</summary>
    public static (string Name, string Value)[] Of(
        DataSplit data,
        AutoencoderOptions model,
        TrainingOptions training,
        EvaluationOptions evaluation
    ) =>
        [
            ("data.train", Digest(data.Train)),
            ("data.validation", Digest(data.Validation)),
            ("data.dt", Text(data.Train.Dt)),
            .. Properties("model", model),
            .. Properties("evaluation", evaluation),
            .. Properties("training", training)
                .Where(setting =>
                    setting.Name != "training.checkpoint_every"
                    && (setting.Name != "training.threads" || training.Engine == TrainingEngine.Torch)
                ),
        ];

    public static void RequireSame(
        string path,
        IReadOnlyList<(string Name, string Value)> saved,
        IReadOnlyList<(string Name, string Value)> now
    )
    {
        // A setting that is newer than the checkpoint cannot have changed.
        var changes = saved
            .Join(
                now,
                old => old.Name,
                setting => setting.Name,
                (old, setting) => (old.Name, Was: old.Value, Is: setting.Value)
            )
            .Where(c => c.Was != c.Is)
            .ToList();
        if (changes.Count == 0)
            return;
        var texts = changes.Select(c =>
            c.Name is "data.train" or "data.validation"
                ? $"{c.Name} holds other data"
                : $"{c.Name} was {c.Was} and is now {c.Is}"
        );
        throw new KoopmanException(
            $"Cannot resume from {path}: {string.Join("; ", texts)}. Undo the change, or train afresh without resuming."
        )
        {
            Setting = changes[0].Name,
        };
    }

    private static IEnumerable<(string Name, string Value)> Properties(string section, object options) =>
        options
            .GetType()
            .GetProperties()
            .Select(p =>
                ($"{section}.{JsonNamingPolicy.SnakeCaseLower.ConvertName(p.Name)}", Text(p.GetValue(options)))
            );

    private static string Text(object? value) =>
        value switch
        {
            null => "unset",
            IEnumerable<int> list => $"[{string.Join(", ", list)}]",
            Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()!),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!.ToLowerInvariant(),
        };

    private static string Digest(Trajectories? data)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var run in data ?? Enumerable.Empty<Trajectory>())
        {
            hash.AppendData(MemoryMarshal.AsBytes([run.X.Rows, run.X.Cols, run.U.Cols, run.T?.Length ?? 0]));
            hash.AppendData(MemoryMarshal.AsBytes(run.X.Flat(0, run.Length)));
            hash.AppendData(MemoryMarshal.AsBytes(run.U.Cols == 0 ? default : run.U.Flat(0, run.Length)));
            hash.AppendData(MemoryMarshal.AsBytes(run.T.AsSpan()));
        }
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
