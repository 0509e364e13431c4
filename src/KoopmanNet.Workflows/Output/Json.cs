using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Workflows.Output;

/// <summary>The pieces of the JSON outputs. They are always valid: a number that is not finite is null.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text(JsonNode node) => node.ToJsonString(Options) + "\n";

    /// <summary>Writes the <see cref="Text"/> to a file, without holding it whole.</summary>
    public static void Save(string path, JsonNode node) => AtomicFile.Write(path, stream =>
        {
            JsonSerializer.Serialize(stream, node, Options);
            stream.WriteByte((byte)'\n');
        });

    public static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;

    public static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(Number)];

    public static JsonArray Strings(IEnumerable<string> values) => [.. values.Select(value => (JsonNode?)value)];

    public static JsonArray Rows(Mat<double> matrix) =>
        [.. Enumerable.Range(0, matrix.Rows).Select(row => (JsonNode?)Numbers(matrix.Row(row).ToArray()))];

    public static JsonArray? Of(Interval? interval) => interval is var (lower, upper) ? Numbers([lower, upper]) : null;

    /// <summary>`rmse` and `fit` are lists, in the order of the states.</summary>
    public static JsonObject? Of(Scores? scores)
    {
        if (scores is null)
            return null;
        return new()
        {
            ["mse"] = Number(scores.Mse),
            ["relative_l2"] = Number(scores.RelativeL2),
            ["anae"] = Number(scores.Anae),
            ["windows"] = scores.Windows,
            ["rmse"] = Numbers(scores.Rmse),
            ["fit"] = Numbers(scores.Fit),
        };
    }
}
