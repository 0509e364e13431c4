using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Tests.Storage;

public sealed class DamagedModelTests
{
    // Far above what these small models need, and far below any size that a damaged file claims.
    private const long MemoryCap = 80_000_000;

    private static readonly string[] OddValues =
    [
        "null",
        "0",
        "-1",
        "1",
        "3",
        "1e999",
        "2147483647",
        "4999",
        "0.5",
        "\"\"",
        "\"dense\"",
        "\"\\ud800\"",
        "[]",
        "[[]]",
        "{}",
        "true",
    ];

    [Theory]
    [InlineData("linear", "\"version\": 1", "\"version\": 3", "format version 3, from a newer KoopmanNet")]
    [InlineData("linear", "koopman-model", "other", "'format' is not 'koopman-model'")]
    [InlineData("linear", "\"dt\": 0.1", "\"dt\": -1", "'dt' in model.json is -1, but must be a positive number")]
    [InlineData("linear", "\"dt\": 0.1,", "", "'dt' in model.json is missing")]
    [InlineData("linear", "\"dt\": 0.1,", "\"dt\": 0.1", "not valid JSON at line 7")]
    [InlineData("linear", "\"delays\": 0", "\"delays\": 2000000000", "'delays' in model.json is 2000000000")]
    [InlineData("linear", "\"delays\": 0", "\"delays\": 5", "first_state.npy is 1 × 2, where the model needs 1 × 12")]
    [InlineData(
        "polynomial",
        "\"degree\": 4",
        "\"degree\": 4000",
        "'encoder.degree' in model.json is 4000, but must be low enough"
    )]
    [InlineData("polynomial", "\"degree\": 4", "\"degree\": 3", "decoder.0.weights.npy is 2 × 15")]
    [InlineData("neural", "\"hidden_layers\": 2", "\"hidden_layers\": 2000000000", "'encoder.hidden_layers'")]
    [InlineData("neural", "silu", "gelu", "must be one of silu, tanh, relu")]
    [InlineData("neural", "\"decoder.0.output.bias\"", "\"other\"", "decoder.0.output.bias.npy has no checksum")]
    [InlineData("plant-bilinear-bagged", "\"input_gain\"", "\"other\"", "'input_gain' in model.json is missing")]
    [InlineData("plant-neural", "\"feedthrough\": true", "\"feedthrough\": 1", "must be true or false")]
    [InlineData("plant-neural", "\"version\": 2", "\"version\": 1", "first_state.npy is 1 × 12")]
    public void A_wrong_manifest_is_refused_with_the_cause(string kind, string before, string after, string cause) =>
        Assert.Contains(cause, Refusal(Repacked(kind, "model.json", bytes => Replace(bytes, before, after))));

    [Fact]
    public void A_changed_or_missing_array_is_refused_by_name()
    {
        Assert.Contains(
            "K.npy does not match its checksum",
            Refusal(Repacked("linear", "K.npy", bytes => [.. bytes[..^3], (byte)(bytes[^3] ^ 1), .. bytes[^2..]]))
        );
        Assert.Contains(
            "decoder.0.output.bias.npy is missing",
            Refusal(Repacked("neural", "decoder.0.output.bias.npy", _ => null))
        );
        Assert.Contains("a zip with no model.json", Refusal(Repacked("linear", "model.json", _ => null)));
        Assert.Contains("pickled", Refusal(Repacked("linear", "K.npy", bytes => Replace(bytes, "'<f8'", "'|O' "))));
    }

    [Fact]
    public void A_changed_digit_in_the_manifest_is_caught_by_the_zips_checksum() =>
        Assert.Contains(
            "model.json does not match its checksum",
            Refusal(Replace(ModelKinds.Bytes(ModelKinds.Get("linear")), "\"dt\": 0.1", "\"dt\": 0.2"))
        );

    [Fact]
    public void Absurd_sizes_are_refused_before_they_are_allocated()
    {
        Assert.Contains(
            "needs 80000000000 bytes",
            Refusal(Repacked("linear", "K.npy", bytes => Replace(bytes, "(2, 2), }          ", "(100000, 100000), }")))
        );
        Assert.Contains("too many for a file of", Refusal(Repacked("linear", "K.npy", _ => new byte[100_000_000])));
        byte[] file = ModelKinds.Bytes(ModelKinds.Get("linear"));
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(file.AsSpan().IndexOf("PK\x01\x02"u8) + 24), int.MaxValue);
        Assert.Contains("too many for a file of", Refusal(file));
    }

    [Fact]
    public void A_file_cut_anywhere_is_refused_as_truncated()
    {
        byte[] file = ModelKinds.Bytes(ModelKinds.Get("linear"));
        for (int length = 2; length < file.Length; length += 3)
            Assert.Contains("truncated", Refusal(file[..length]));
    }

    [Fact]
    public void A_file_zipped_again_with_compression_still_opens() =>
        Assert.Equal(
            ModelKinds.Bytes(ModelKinds.Get("fourier")),
            ModelKinds.Bytes(KoopmanModel.Load(new MemoryStream(Repacked("fourier", "K.npy", bytes => bytes))))
        );

    [Fact]
    public void A_manifest_edited_and_saved_with_a_byte_order_mark_still_opens() =>
        Assert.Equal(
            "speed",
            Load(
                Repacked("linear", "model.json", bytes =>
                    [.. Encoding.UTF8.Preamble, .. Replace(bytes, "omega", "speed")]
                )
            ).Model!.Columns.States[1]
        );

    [Theory]
    [InlineData("linear-inputs-bagged", false)]
    [InlineData("rbf", false)]
    [InlineData("neural-no-hidden", true)]
    public void Mutated_bytes_give_a_refusal_or_the_same_model(string kind, bool deflated)
    {
        byte[] saved = ModelKinds.Bytes(ModelKinds.Get(kind)),
            file = deflated ? Repacked(kind, "K.npy", bytes => bytes) : saved;
        var rng = new Rng(3);
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] mutated = [.. file];
            int at = rng.Below(file.Length - 8);
            switch (rng.Below(4))
            {
                case 0:
                    mutated[at] ^= (byte)(1 << rng.Below(8));
                    break;
                case 1:
                    mutated.AsSpan(at, 1 + rng.Below(8)).Fill(rng.Below(2) == 0 ? byte.MinValue : byte.MaxValue);
                    break;
                case 2:
                    mutated = [.. file[..at], .. file[(at + 1 + rng.Below(8))..]];
                    break;
                default:
                    file.AsSpan(rng.Below(file.Length - 8), 8).CopyTo(mutated.AsSpan(at));
                    break;
            }
            if (Load(mutated).Model is { } model)
                Assert.Equal(saved, ModelKinds.Bytes(model));
        }
    }

    [Theory]
    [InlineData("polynomial-pod-inputs-delays")]
    [InlineData("linear-inputs-bagged")]
    [InlineData("rbf")]
    [InlineData("neural-no-hidden")]
    [InlineData("plant-bilinear-bagged")]
    [InlineData("plant-bypass")]
    public void Any_odd_value_in_the_manifest_gives_a_refusal_or_a_model_that_forecasts(string kind)
    {
        JsonNode manifest = null!;
        Repacked(kind, "model.json", bytes => (manifest = JsonNode.Parse(bytes)!) is null ? null : bytes);
        foreach (int place in Enumerable.Range(0, Below(manifest).Count()))
        {
            var copy = manifest.DeepClone();
            Below(copy).ElementAt(place).ReplaceWith("ODD");
            foreach (string odd in OddValues)
            {
                byte[] edited = Encoding.UTF8.GetBytes(
                    copy.ToJsonString().Replace("\"ODD\"", odd, StringComparison.Ordinal)
                );
                if (Load(Repacked(kind, "model.json", _ => edited)).Model is { } model)
                    Assert.Equal(2, ModelKinds.Forecast(model, 1).Length);
            }
        }

        static IEnumerable<JsonNode> Below(JsonNode node) =>
            (node is JsonObject members ? members.Select(member => member.Value) : node as JsonArray ?? [])
                .OfType<JsonNode>()
                .SelectMany(child => Below(child).Prepend(child));
    }

    private static (KoopmanModel? Model, string? Refusal) Load(byte[] file)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            return (KoopmanModel.Load(new MemoryStream(file)), null);
        }
        catch (KoopmanException e)
        {
            return (null, e.Message);
        }
        finally
        {
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MemoryCap);
        }
    }

    private static string? Refusal(byte[] file) => Load(file).Refusal;

    private static byte[] Replace(byte[] bytes, string before, string after)
    {
        Assert.Contains(before, Encoding.Latin1.GetString(bytes));
        return Encoding.Latin1.GetBytes(
            Encoding.Latin1.GetString(bytes).Replace(before, after, StringComparison.Ordinal)
        );
    }

    /// <summary>
    /// The model's file as a zip tool would write it after one entry was edited, or removed by returning null.
    /// </summary>
    private static byte[] Repacked(string kind, string name, Func<byte[], byte[]?> edit)
    {
        using var result = new MemoryStream();
        using (
            ZipArchive source = new(new MemoryStream(ModelKinds.Bytes(ModelKinds.Get(kind)))),
                target = new(result, ZipArchiveMode.Create)
        )
        {
            foreach (var entry in source.Entries)
            {
                byte[] bytes = new byte[entry.Length];
                entry.Open().ReadExactly(bytes);
                if ((entry.Name == name ? edit(bytes) : bytes) is not { } edited)
                    continue;
                using var stream = target
                    .CreateEntry(
                        entry.Name,
                        name == ModelFormat.Manifest ? CompressionLevel.NoCompression : CompressionLevel.Optimal
                    )
                    .Open();
                stream.Write(edited);
            }
        }
        return result.ToArray();
    }
}
