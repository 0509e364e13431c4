using System.Text.Json;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Runs;

/// <summary>What a training chose for its auto keys, as its folder keeps it in choices.json.</summary>
/// <param name="Asked">The config with its auto keys, as YAML.</param>
/// <param name="Chosen">The config with their values.</param>
/// <param name="Explanation">The reasons.</param>
/// <param name="Data">The digest of the data that they were chosen on.</param>
internal sealed record SavedChoice(string Asked, string Chosen, IReadOnlyList<string> Explanation, string Data)
{
    private static readonly JsonSerializerOptions Format = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
    };

    public static void Save(RunFolder folder, RunConfig asked, Choice choice)
    {
        var saved = new SavedChoice(
            ConfigWriter.ToYaml(asked),
            ConfigWriter.ToYaml(choice.Config),
            choice.Explanation,
            DataDigest.Of(asked.Data)
        );
        AtomicFile.WriteText(folder[RunFolder.Choices], Json.Text(JsonSerializer.SerializeToNode(saved, Format)!));
    }

    /// <summary>The folder's choice, if it has one.</summary>
    /// <exception cref="KoopmanException">It was made for other settings or data.</exception>
    public static Choice? Find(RunFolder folder, RunConfig asked)
    {
        if (Read(folder) is not { } saved)
            return null;
        string path = folder[RunFolder.Choices];
        ResumeCheck.RequireSameSettings(folder, ResumeCheck.Parse(saved.Asked, path), asked);
        ResumeCheck.RequireSameData(folder.Path, saved.Data, DataDigest.Of(asked.Data));

        // Neither data in memory nor the keys that only a resume may change come from the file.
        var chosen = ResumeCheck.Parse(saved.Chosen, path).Settled();
        var training = chosen.Training with
        {
            CheckpointEvery = asked.Training.CheckpointEvery,
            Threads = asked.Training.Threads,
        };
        return new(chosen with { Data = asked.Data, Training = training }, saved.Explanation);
    }

    /// <summary>A file that is missing or damaged only means that the choice is made again.</summary>
    private static SavedChoice? Read(RunFolder folder)
    {
        if (!folder.Holds(RunFolder.Choices))
            return null;
        try
        {
            return JsonSerializer.Deserialize<SavedChoice>(File.ReadAllBytes(folder[RunFolder.Choices]), Format);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
