using System.IO.Compression;
using System.Text.Json;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data;

namespace KoopmanNet.Tests.Storage;

public sealed class ModelFileTests : DataFolder
{
    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void A_loaded_model_forecasts_and_saves_as_the_original_does(string kind)
    {
        var model = ModelKinds.Get(kind);
        byte[] bytes = ModelKinds.Bytes(model);
        var loaded = KoopmanModel.Load(new MemoryStream(bytes));
        Assert.Equal(ModelKinds.Forecast(model), ModelKinds.Forecast(loaded));
        Assert.Equal(bytes, ModelKinds.Bytes(loaded));
        Assert.Equivalent(model.Columns, loaded.Columns, strict: true);
        Assert.Equal(
            (model.Observables, model.Latent, model.Dt, model.FirstTime),
            (loaded.Observables, loaded.Latent, loaded.Dt, loaded.FirstTime)
        );
        Assert.Equal(model.Parts.Config, loaded.Parts.Config);
        Assert.Equal(model.Warnings, loaded.Warnings);
    }

    [Fact]
    public void A_file_holds_the_bytes_of_the_stream_and_no_time_stamp()
    {
        var model = ModelKinds.Get("rbf");
        model.Save(PathOf("new/model.koopman"));
        Assert.Equal(ModelKinds.Bytes(model), File.ReadAllBytes(Assert.Single(Directory.GetFiles(PathOf("new")))));
        using var zip = ZipFile.OpenRead(PathOf("new/model.koopman"));
        Assert.All(zip.Entries, entry => Assert.Equal(new DateTime(2000, 1, 1), entry.LastWriteTime.DateTime));
    }

    [Fact]
    public void A_stream_need_not_seek_or_be_at_its_start()
    {
        var model = ModelKinds.Get("neural");
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            model.Save(gzip);
        packed.Position = 0;
        Assert.Equal(
            ModelKinds.Forecast(model),
            ModelKinds.Forecast(KoopmanModel.Load(new GZipStream(packed, CompressionMode.Decompress)))
        );
        var inside = new MemoryStream([1, 2, 3, .. ModelKinds.Bytes(model)]) { Position = 3 };
        Assert.Equal(ModelKinds.Forecast(model), ModelKinds.Forecast(KoopmanModel.Load(inside)));
        Assert.True(inside.CanRead);
    }

    [Fact]
    public void A_model_that_cannot_be_saved_is_refused_by_name_and_leaves_the_earlier_file()
    {
        string path = Save("earlier", "model.koopman");
        Assert.Contains(
            "SineDictionary",
            Assert.Throws<KoopmanException>(() => ModelKinds.Custom().Save(path)).Message
        );
        var diverged = new KoopmanModel(
            ModelKinds.Get("linear").Parts with
            {
                Dynamics = new(Mat.Build(2, 2, (_, _) => double.NaN), new(2, 0)),
            }
        );
        Assert.Contains(
            "'K' holds a number that is not finite",
            Assert.Throws<KoopmanException>(() => diverged.Save(path)).Message
        );
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
    }

    [Fact]
    public void A_path_that_is_no_model_says_what_it_is()
    {
        Assert.Contains("There is no model file", Refusal(() => KoopmanModel.Load(PathOf("absent.koopman"))));
        Assert.Contains("is a folder", Refusal(() => KoopmanModel.Load(Folder)));
        Assert.Contains(
            "data.csv is damaged, or is not a Koopman model: it is not a zip file",
            Refusal(() => KoopmanModel.Load(Save("t,x\n0,1\n")))
        );
        Assert.Contains("it is empty", Refusal(() => KoopmanModel.Load(Save(""))));
    }

    [Fact]
    public void The_file_of_100000_channels_holds_no_square_matrix()
    {
        var model = ModelKinds.Wide();
        byte[] bytes = ModelKinds.Bytes(model);
        Assert.InRange(bytes.Length, 1, 8_000_000);
        Assert.Equal(
            ModelKinds.Forecast(model, 1).Cast<double>().Sum(),
            ModelKinds.Forecast(KoopmanModel.Load(new MemoryStream(bytes)), 1).Cast<double>().Sum()
        );
    }

    [SkippableFact]
    public void NumPy_opens_a_file_and_forecasts_from_the_documented_format()
    {
        var model = ModelKinds.Get("neural");
        model.Save(PathOf("model.koopman"));
        string printed = PythonScript.Run(
            """
            import json, sys, zlib, numpy as np
            f = np.load(sys.argv[1])
            manifest = json.loads(f["model.json"])
            assert all(zlib.crc32(f[name].tobytes()) == crc for name, crc in manifest["checksums"].items())
            def dense(name, x): return f[name + ".weights"] @ x + f[name + ".bias"]
            def apply(part, x):
                for i, layer in enumerate(manifest[part]):
                    at = f"{part}.{i}"
                    if layer["type"] == "scaling":
                        x = (x + f[at + ".before"]) * f[at + ".factor"] + f[at + ".after"]
                        continue
                    h = x
                    for j in range(layer["hidden_layers"]):
                        h = dense(f"{at}.hidden.{j}", h)
                        h = h / (1 + np.exp(-h))
                    x = dense(at + ".output", h) + f[at + ".skip"] @ x
                return x
            print(apply("decoder", np.linalg.matrix_power(f["K"], 20) @ apply("encoder", f["first_state"])).tolist())
            """,
            PathOf("model.koopman")
        );
        Assert.Equal(
            ModelKinds.Forecast(model).Cast<double>().TakeLast(2),
            JsonSerializer.Deserialize<double[]>(printed)!,
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }
}
