using KoopmanNet.Onnx;
using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Cli;

public sealed class ExportTests : ToolFolder
{
    private readonly KoopmanModel model = ModelKinds.Get("neural");

    public ExportTests() => model.Save(PathOf("model.koopman"));

    [Fact]
    public void Export_writes_what_the_library_does()
    {
        Assert.Equal("", Succeeds("export", "@model.koopman", "--onnx", "@a.onnx").Out);
        Assert.Equal(model.ToOnnx(), File.ReadAllBytes(PathOf("a.onnx")));
        Succeeds("export", Folder, "--onnx", "@a.onnx", "--reencode-every", "4");
        Assert.Equal(model.ToOnnx(new() { ReencodeEvery = 4 }), File.ReadAllBytes(PathOf("a.onnx")));
        foreach (var part in Enum.GetValues<OnnxPart>())
        {
            Succeeds("export", Folder, "--onnx", "@a.onnx", "--part", part.ToString().ToLowerInvariant());
            Assert.Equal(model.ToOnnx(new() { Part = part }), File.ReadAllBytes(PathOf("a.onnx")));
        }
    }

    [Fact]
    public void Bad_arguments_are_refused_and_the_model_is_never_replaced()
    {
        Assert.Contains("--onnx", Refuses("export", Folder));
        Assert.Contains("decoder", Refuses("export", Folder, "--onnx", "@a.onnx", "--part", "k"));
        Assert.Contains("would replace", Refuses("export", Folder, "--onnx", "@model.koopman"));
        Assert.Equal(ModelKinds.Bytes(model), File.ReadAllBytes(Assert.Single(Directory.GetFiles(Folder))));
    }

    [SkippableTheory]
    [InlineData("predict model.koopman --steps 3")]
    [InlineData("inspect model.koopman")]
    [InlineData("export model.koopman --onnx model.onnx")]
    public void Using_a_neural_model_never_touches_libtorch(string command)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It reads the log of Linux's dynamic loader.");
        var outcome = AsProcessWith("LD_DEBUG", "files", command.Split(' '));
        Assert.Equal(0, outcome.Code);
        Assert.Contains("libcoreclr.so", outcome.Error);
        Assert.DoesNotContain("libtorch", outcome.Error, StringComparison.OrdinalIgnoreCase);
    }
}
