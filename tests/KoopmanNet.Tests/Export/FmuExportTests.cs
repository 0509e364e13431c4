using System.IO.Compression;
using System.Text.Json;
using System.Xml.Linq;
using KoopmanNet.Export;
using KoopmanNet.Tests.Data;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Export;

public sealed class FmuExportTests : DataFolder
{
    // Without inlining the code is as right, and is built sooner. Nothing in it may draw a warning.
    private static readonly FmuOptions Quick = new() { Compiler = "gcc -Wall -Wextra -Werror -fno-inline" };

    private static readonly FmuOptions SourcesOnly = new() { Compiler = "no-such-compiler" };

    private const string Preamble = """
        import json, os, sys
        import fmpy, numpy as np
        from fmpy.fmi1 import FMICallException
        from fmpy.validation import validate_fmu
        os.chdir(sys.argv[1])

        def instance(path):
            description = fmpy.read_model_description(path)
            folder = fmpy.extract(path, os.path.abspath("files"))
            unit = fmpy.instantiate_fmu(folder, description, logger=lambda *_: None)
            return unit, {variable.name: [variable.valueReference] for variable in description.modelVariables}

        def begin(unit, time=0):
            unit.setupExperiment(startTime=time)
            unit.enterInitializationMode()
            unit.exitInitializationMode()

        def fails(call, *arguments):
            try:
                call(*arguments)
            except FMICallException:
                return True
            return False

        """;

    [SkippableTheory]
    [InlineData("polynomial-pod-inputs-delays", 3)]
    [InlineData("neural", 0)]
    [InlineData("plant-neural", 2)]
    public void FMPy_validates_it_and_simulates_what_predict_gives(string kind, int every)
    {
        const int Steps = 12;
        var model = kind == "plant-neural" ? ExportModels.WithAwkwardNames() : ModelKinds.Get(kind);
        var check = Export(model, Quick with { ReencodeEvery = every });
        Assert.InRange(check.Error, 0, 1e-12);

        double[] start = [.. model.GetFirstState().Select(value => 0.9 * value)];
        double[] inputs = ExportModels.Inputs(model, Steps);
        Save(
            JsonSerializer.Serialize(
                new
                {
                    start,
                    inputs,
                    model.Dt,
                    model.Feedthrough,
                }
            ),
            "case.json"
        );
        const string Script = """
            assert validate_fmu("unit.fmu") == [], validate_fmu("unit.fmu")
            case = json.load(open("case.json"))
            variables = fmpy.read_model_description("unit.fmu").modelVariables
            names = lambda causality: [v.name for v in variables if v.causality == causality]
            parameters = dict(zip(names("parameter"), case["start"]))
            late = int(case["Feedthrough"])
            if late:
                parameters["wait_for_inputs"] = True
            signal = None
            if names("input"):
                rows = np.reshape(case["inputs"], (-1, len(names("input"))))
                fields = [(name, float) for name in ["time"] + names("input")]
                signal = np.array([(k * case["Dt"], *row) for k, row in enumerate(rows)], dtype=fields)
            result = fmpy.simulate_fmu("unit.fmu", start_values=parameters, input=signal, stop_time=14 * case["Dt"])
            print(json.dumps([value for row in result[1 + late : 13 + late].tolist() for value in row[1:]]))
            """;
        ExportModels.AssertClose(ExportModels.Forecast(model, start, inputs, Steps, every), Numbers(Script), 1e-12);
    }

    [SkippableFact]
    public void A_master_may_take_steps_of_any_size_and_go_back_to_a_saved_state()
    {
        // x' = 0.9 x + u, where u acts one step late, with dt = 0.5.
        Export(PlantedPlants.DeadTime(1), Quick);
        const string Script = """
            unit, refs = instance("unit.fmu")
            after = lambda ticks: 10 * (1 - 0.9 ** max(0, ticks - 1))
            for steps in [[0.5] * 6, [0.1] * 30, [0.35] * 9, [1.5, 1.5], [0.2, 1.9, 0.0, 0.4, 0.05], [0.5 / 3] * 3000]:
                unit.reset()
                begin(unit, time=100)
                unit.setReal(refs["u0"], [1])
                time = 100
                for step in steps:
                    unit.doStep(time, step)
                    time += step
                    expected = after(int((time - 100) / 0.5 + 1e-6))
                    assert abs(unit.getReal(refs["x0"])[0] - expected) < 1e-12, (step, time)

            # An input counts where it stands at a tick, and not between two.
            unit.reset()
            begin(unit)
            for k, value in enumerate([1, 7, 0, 7]):
                unit.setReal(refs["u0"], [value])
                unit.doStep(0.25 * k, 0.25)
            saved = unit.serializeFMUstate(unit.getFMUstate())
            unit.doStep(1, 5)
            assert fails(unit.doStep, 1, 0.5)
            unit.setFMUstate(unit.deSerializeFMUstate(saved))
            first = unit.getReal(refs["x0"])[0]
            unit.doStep(1, 0.5)
            second = unit.getReal(refs["x0"])[0]

            # At rest the input of the start has acted before it too.
            unit.reset()
            unit.setReal(refs["x0.start"] + refs["u0"], [10, 1])
            unit.setBoolean(refs["start_at_rest"], [True])
            begin(unit)
            unit.doStep(0, 0.5)
            print(json.dumps([first, second, unit.getReal(refs["x0"])[0]]))

            assert fails(unit.setReal, refs["x0.start"], [1]) and fails(unit.setReal, refs["x0"], [1])
            assert fails(unit.setReal, refs["u0"], [float("nan")]) and fails(unit.getReal, [99])
            unit.setReal(refs["u0"], [1e308])
            assert fails(unit.doStep, 0.5, 10)
            """;
        ExportModels.AssertClose([1, 0.9, 10], Numbers(Script), 1e-12);
    }

    [SkippableFact]
    public void With_feedthrough_an_output_follows_its_input_until_time_moves_on()
    {
        // y' = 0.5 y + u and x = y + 2 u, from x = 0.
        Export(PlantedPlants.Feedthrough(), Quick);
        const string Script = """
            unit, refs = instance("unit.fmu")
            begin(unit)
            seen = []
            for time, value in [(0, 0), (None, 5), (None, 1), (0.5, 1), (None, 9), (0.75, 3)]:
                unit.setReal(refs["u0"], [value])
                if time is not None:
                    unit.doStep(time, 0.5 if time == 0 else 0.25)
                seen += unit.getReal(refs["x0"])
            print(json.dumps(seen))
            """;
        Assert.Equal([0, 10, 2, 2, 2, 1 + (2 * 3)], Numbers(Script));
    }

    [SkippableFact]
    public void Without_a_compiler_it_has_sources_that_build_against_the_headers_of_the_standard()
    {
        Toolchain.RequireGcc();
        var check = PlantedPlants.DeadTime(0).ExportFmu(PathOf("unit.fmu"), SourcesOnly);
        Assert.Contains("'no-such-compiler' was not found", Assert.Single(check.Warnings));
        Assert.Equal(["modelDescription.xml", "sources/unit.h", "sources/unit.c", "sources/unit_fmi.c"], Entries());
        const string Script = """
            from fmpy.util import compile_platform_binary
            assert validate_fmu("unit.fmu") == []
            compile_platform_binary("unit.fmu", compiler_options="-std=c99 -pedantic -Wall -Wextra -Werror -fPIC")
            result = fmpy.simulate_fmu("unit.fmu", start_values={"x0.start": 1}, stop_time=1, output_interval=0.5)
            print(json.dumps(result["x0"].tolist()))
            """;
        ExportModels.AssertClose([1, 0.9, 0.81], Numbers(Script), 1e-15);
    }

    [SkippableFact]
    public void A_compiler_that_fails_is_quoted()
    {
        Toolchain.RequireGcc();
        var check = ModelKinds.Get("linear").ExportFmu(PathOf("unit.fmu"), new() { Compiler = "gcc --no-such-flag" });
        Assert.Contains("--no-such-flag", Assert.Single(check.Warnings));
        Assert.DoesNotContain(Entries(), entry => entry.StartsWith("binaries", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("min", "30")]
    [InlineData("ms", "0.0005")]
    [InlineData("deg", "0.5")]
    public void The_step_is_in_seconds_where_the_unit_is_one_of_time(string unit, string step)
    {
        var parts = PlantedPlants.DeadTime(0).Parts;
        var model = new KoopmanModel(parts with { Columns = parts.Columns with { TimeUnit = unit } });
        model.ExportFmu(PathOf("2 tanks.fmu"), SourcesOnly);
        using var archive = ZipFile.OpenRead(PathOf("2 tanks.fmu"));
        var description = XElement.Load(archive.GetEntry("modelDescription.xml")!.Open());
        Assert.Equal(step, description.Element("DefaultExperiment")!.Attribute("stepSize")!.Value);
        Assert.Equal("koopman_2_tanks", description.Element("CoSimulation")!.Attribute("modelIdentifier")!.Value);
    }

    [Fact]
    public void What_cannot_be_exported_is_refused_and_writes_nothing()
    {
        Assert.Contains("SineDictionary", Refusal(() => ModelKinds.Custom().ExportFmu(PathOf("unit.fmu"))));
        Assert.Contains("too wide", Refusal(() => ExportModels.Wide.ExportFmu(PathOf("unit.fmu"))));
        Assert.Empty(Directory.GetFiles(Folder));
    }

    private ExportCheck Export(KoopmanModel model, FmuOptions options)
    {
        Toolchain.RequireGcc();
        var check = model.ExportFmu(PathOf("unit.fmu"), options);
        Assert.DoesNotContain(check.Warnings, warning => warning.Contains("no binary", StringComparison.Ordinal));
        return check;
    }

    private string[] Entries()
    {
        using var archive = ZipFile.OpenRead(PathOf("unit.fmu"));
        return [.. archive.Entries.Select(entry => entry.FullName)];
    }

    /// <summary>Runs a script, and reads the line of JSON that it prints.</summary>
    private double[] Numbers(string script)
    {
        string[] lines = PythonScript.RunInConda(Preamble + script, Folder).Split('\n');
        return JsonSerializer.Deserialize<double[]>(lines.Last(line => line.StartsWith('[') && line.EndsWith(']')))!;
    }
}
