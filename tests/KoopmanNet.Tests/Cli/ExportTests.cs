using KoopmanNet.Data;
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

    [Fact]
    public void A_graph_follows_the_period_of_the_model_unless_it_is_told_another()
    {
        model.WithReencoding(3).Save(PathOf("model.koopman"));
        Succeeds("export", Folder, "--onnx", "@a.onnx");
        Assert.Equal(model.ToOnnx(new() { ReencodeEvery = 3 }), File.ReadAllBytes(PathOf("a.onnx")));
        Succeeds("export", Folder, "--onnx", "@a.onnx", "--reencode-every", "0");
        Assert.Equal(model.ToOnnx(), File.ReadAllBytes(PathOf("a.onnx")));
        Succeeds("export", Folder, "--onnx", "@a.onnx", "--part", "encoder");
    }

    [Theory]
    [InlineData("--onnx")]
    [InlineData("--c")]
    public void Where_float32_is_not_enough_the_warning_names_float64(string format)
    {
        // The delays of smooth data are nearly dependent, so the fit magnifies the rounding of its start.
        Dmd.Fit(Systems.Simulate("pendulum", 20), new() { Delays = 3 }).Save(PathOf("model.koopman"));
        string single = Succeeds("export", Folder, format, "@out", "--precision", "float32").Error;
        Assert.Matches("warning: float32 is not enough .* --precision float64", single);
        string twice = Succeeds("export", Folder, format, "@out", "--precision", "float64").Error;
        Assert.DoesNotContain("float32", twice);
        Assert.Matches(@"difference from predict is \d\.\de-(5|6|7|8|9|1\d) ", twice);
    }

    [Fact]
    public void The_check_takes_its_starts_from_the_data_wherever_that_is_at_hand()
    {
        Succeeds("simulate", "forced-pendulum", "--trajectories", "20", "--out", "@runs.csv");
        const string Data = "data: {train: runs.csv, time: t, trajectory: run, inputs: [torque]}";
        Succeeds("train", Save(Data + "\nmodel: {observables: linear}", "a.yaml"), "--out", "@run");
        Assert.Contains("16 starts in the data", Succeeds("export", "@run", "--c", "@c").Error);
        File.Move(PathOf("runs.csv"), PathOf("moved.csv"));
        Assert.Contains("add --data FILE", Succeeds("export", "@run", "--c", "@c").Error);
        Assert.Contains("in the data", Succeeds("export", "@run", "--c", "@c", "--data", "@moved.csv").Error);
        Assert.Contains("reads", Refuses("export", "@run", "--fmu", "@moved.csv", "--data", "@moved.csv", "--force"));
        string shipped = Path.Combine(Repository, "models/pendulum.koopman");
        Assert.Contains("in the data", Succeeds("export", shipped, "--c", "@c").Error);
    }

    [Theory]
    [InlineData("--c", "out/koopman_model.h")]
    [InlineData("--c", "out/koopman_model.c")]
    [InlineData("--fmu", "out")]
    [InlineData("--state-space", "out")]
    public void A_format_replaces_its_own_files_and_no_others(string format, string file)
    {
        Save("the user's own", file);
        Assert.Contains("left as it is", Refuses("export", Folder, "--onnx", "@a.onnx", format, "@out"));
        Assert.Equal(2, Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Length);
        Succeeds("export", Folder, format, "@out", "--force");
        byte[] first = File.ReadAllBytes(PathOf(file));
        Succeeds("export", Folder, format, "@out");
        Assert.Equal(first, File.ReadAllBytes(PathOf(file)));
    }

    [Theory]
    [InlineData("--c @c --part step", "--part only applies to --onnx")]
    [InlineData("--onnx @a --name b", "--name only applies to --c or --fmu")]
    [InlineData("--fmu @a --precision float32", "--precision only applies to --onnx or --c")]
    [InlineData("--c @c --at x0=1", "--at only applies to --state-space")]
    [InlineData("--c @c --set data.sheet=a", "--set describes the file of --data")]
    [InlineData("--c @c --name ../a", "cannot stand in C")]
    [InlineData("--onnx @a --fmu @a", "both write")]
    [InlineData("--c @c --state-space @a --at x0", "not NAME=VALUE")]
    [InlineData("--c @c --state-space @a --at x0=1 --at x0=2", "twice")]
    [InlineData("--c @c --state-space @a --at x0=1", "but not x1")]
    [InlineData("--state-space @a --c @model.koopman", "is a file")]
    [InlineData("--state-space @a --onnx @model.koopman/b", "is a file")]
    [InlineData("--state-space @a --onnx @b --part encoder --reencode-every 2", "--reencode-every")]
    [InlineData("--fmu ", "--fmu is empty")]
    public void A_request_that_cannot_be_met_writes_nothing(string arguments, string cause)
    {
        Assert.Contains(cause, Refuses(["export", Folder, .. arguments.Split(' ')]));
        Assert.Single(Directory.GetFileSystemEntries(Folder));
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
