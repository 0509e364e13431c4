using System.Globalization;
using System.Runtime.InteropServices;
using KoopmanNet.Export;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Export;

public sealed class CExportTests : DataFolder
{
    private const int Steps = 20;

    private delegate void InDouble(double[] state, double[]? inputs, int steps, [Out] double[] prediction);

    private delegate void InFloat(float[] state, float[]? inputs, int steps, [Out] float[] prediction);

    [SkippableTheory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_compiled_forecast_agrees_with_predict(string kind)
    {
        var model = ModelKinds.Get(kind);
        double[] start = model.GetFirstState();
        double[] inputs = ExportModels.Inputs(model, Steps);
        foreach (int every in new[] { 0, 3 })
        {
            var forecast = Compile(model, new() { ReencodeEvery = every });
            // The Fourier features magnify rounding about a million times.
            double tolerance = kind == "fourier" ? 1e-8 : 1e-11;
            var expected = ExportModels.Forecast(model, start, inputs, Steps, every);
            ExportModels.AssertClose(expected, forecast(start, inputs, Steps), tolerance);
        }
    }

    [SkippableTheory]
    [InlineData("plant-neural")]
    [InlineData("polynomial")]
    [InlineData("rbf")]
    [InlineData("fourier")]
    public void In_float_the_check_foretells_the_error_of_the_compiled_code(string kind)
    {
        var model = ModelKinds.Get(kind);
        var options = new COptions { Precision = ExportPrecision.Float32 };
        var forecast = Compile(model, options);
        double foretold = model.ExportC(Folder, options).Error;
        var real = ExportCheck.Of(model, null, 1, 0, start => forecast(start.State, start.Inputs, start.Steps));
        // The two round their exponentials and cosines differently.
        Assert.InRange(real.Error, foretold / 4, foretold * 4);
    }

    [SkippableTheory]
    [InlineData(Activation.Silu, ExportPrecision.Float64, 2e-15)]
    [InlineData(Activation.Tanh, ExportPrecision.Float64, 2e-15)]
    [InlineData(Activation.Silu, ExportPrecision.Float32, 3e-7)]
    [InlineData(Activation.Tanh, ExportPrecision.Float32, 3e-7)]
    public void The_activations_are_right_to_rounding_everywhere(
        Activation kind,
        ExportPrecision precision,
        double error
    )
    {
        var one = new Dense(Mat.Row([1]), [0]);
        var model = Planted.Model(Planted.Column(1), decoder: new Network([one], one, Mat.Row([0]), kind));
        var forecast = Compile(model, new() { Precision = precision });
        foreach (double x in Enumerable.Range(-800, 1601).Select(i => i / 16.0).Concat([-1e6, 1e6, 1 / 1024.0]))
        {
            double expected = kind == Activation.Tanh ? Math.Tanh(x) : x / (1 + Math.Exp(-x));
            double size = kind == Activation.Tanh ? 1 : Math.Max(1, Math.Abs(x));
            Assert.Equal(expected, forecast([x], [], 1)[0], error * size);
        }
        Assert.Equal(double.NaN, forecast([double.NaN], [], 1)[0]);
    }

    [SkippableFact]
    public void The_code_follows_the_period_and_the_angles_of_the_model()
    {
        var parts = new Angles([new(0, Turn: 2, Lowest: -1)]).AddTo(ModelKinds.Get("polynomial").Parts);
        var model = new KoopmanModel(parts with { ReencodeEvery = 2 });
        double[] start = [0.9, 1];
        double[] rows = Compile(model, new())(start, [], Steps);
        ExportModels.AssertClose(ExportModels.Forecast(model, start, [], Steps, every: 2), rows, 1e-12);
        Assert.InRange(rows.Chunk(2).Min(row => row[0]), -1, -0.8);
    }

    [SkippableFact]
    public void Two_models_link_into_one_program_and_a_copied_struct_goes_on_alone()
    {
        PlantedPlants.Feedthrough().ExportC(Folder, new() { Name = "direct" });
        PlantedPlants.DeadTime(2).ExportC(Folder, new() { Name = "late", ReencodeEvery = 1 });
        const string Program = """
            #include <stdio.h>
            #include "direct.h"
            #include "late.h"
            int main(void)
            {
                double zeros[LATE_STATE_SIZE] = {0}, one = 1, x = 0;
                direct_instance first, second;
                direct_start(&first, zeros, zeros);
                direct_step(&first, &one, &x);
                printf("%g ", x);
                second = first;
                direct_step(&first, &one, &x);
                printf("%g ", x);
                direct_step(&second, zeros, &x);
                printf("%g;", x);
                late_instance late;
                late_start(&late, zeros);
                for (int i = 0; i < 4; i++) {
                    late_step(&late, &one, &x);
                    printf(" %g", x);
                }
                return 0;
            }
            """;
        Save(Program + "\n", "main.c");
        Toolchain.Run("gcc", Folder, [.. Toolchain.StrictC, "main.c", "direct.c", "late.c", "-omain"]);
        // y' = 0.5 y + u with x = y + 2 u; and x' = 0.9 x + u, two steps late.
        Assert.Equal("2 3 1; 0 0 1 1.9", Toolchain.Run(PathOf("main"), Folder));
    }

    [SkippableFact]
    public void Column_names_reach_the_code_only_as_safe_text()
    {
        Compile(ExportModels.WithAwkwardNames(), new(), "-O3");
        string header = File.ReadAllText(PathOf("koopman_model.h"));
        Assert.True(System.Text.Ascii.IsValid(header));
        Assert.Contains("KOOPMAN_MODEL_OUTPUT_0 = 0, /* \"<U+03B8>\" */", header);
        Assert.Contains("KOOPMAN_MODEL_OUTPUT_A_ERROR_X = 1,", header);
        Assert.Contains("KOOPMAN_MODEL_INPUT_FLOW_RATE_2 = 1,", header);
        Assert.InRange(File.ReadLines(PathOf("koopman_model.c")).Max(line => line.Length), 100, 120);
    }

    [SkippableTheory]
    [InlineData("plant-neural")]
    [InlineData("plant-polynomial")]
    [InlineData("rbf")]
    public void On_a_Cortex_M4_it_has_no_variables_and_needs_only_functions_of_floats(string kind)
    {
        var options = new COptions { Precision = ExportPrecision.Float32, ReencodeEvery = 2 };
        ModelKinds.Get(kind).ExportC(Folder, options);
        string[] target = ["-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"];
        Toolchain.Run("arm-none-eabi-gcc", Folder, [.. Toolchain.StrictC, .. target, "-Os", "-c", options.SourceFile]);

        string sizes = Toolchain.Run("arm-none-eabi-size", Folder, "koopman_model.o").Split('\n')[1];
        long[] bytes = [.. sizes.Split('\t')[..3].Select(cell => long.Parse(cell, CultureInfo.InvariantCulture))];
        long constants = CMemory.Of(new(ModelKinds.Get(kind).Parts, options)).Constants;
        Assert.InRange(bytes[0], constants / 2, constants + 3000);
        Assert.Equal([0, 0], bytes[1..]);

        // GCC turns a copying loop into these three in any program.
        string needed = Toolchain.Run("arm-none-eabi-nm", Folder, "--undefined-only", "-j", "koopman_model.o");
        Assert.Empty(needed.Split('\n').Except(["memcpy", "memmove", "memset", "expf", ""]));
    }

    [Fact]
    public void Numbers_are_written_alike_in_every_culture()
    {
        var model = ModelKinds.Get("plant-neural");
        model.ExportC(PathOf("a"));
        var callers = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        commas.NumberFormat.NegativeSign = "−";
        CultureInfo.CurrentCulture = commas;
        model.ExportC(PathOf("b"));
        CultureInfo.CurrentCulture = callers;
        foreach (string file in new[] { "koopman_model.h", "koopman_model.c" })
            Assert.Equal(File.ReadAllText(PathOf($"a/{file}")), File.ReadAllText(PathOf($"b/{file}")));
    }

    [Fact]
    public void A_wide_model_is_warned_of_its_stack() =>
        Assert.Contains("kB of stack", Assert.Single(ExportModels.Wide.ExportC(Folder).Warnings));

    [Fact]
    public void What_cannot_be_exported_is_refused_and_writes_nothing()
    {
        Assert.Contains("SineDictionary", Refusal(() => ModelKinds.Custom().ExportC(PathOf("out"))));
        Assert.Contains("'9 lives' cannot stand in C", Refusal(() => new COptions { Name = "9 lives" }));
        var huge = Planted.Model(Planted.Column(0.5), decoder: new Dense(Mat.Row([1e40])));
        var inFloat = new COptions { Precision = ExportPrecision.Float32 };
        Assert.Contains("--precision float64", Refusal(() => huge.ExportC(PathOf("out"), inFloat)));
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void Where_one_file_cannot_be_written_the_other_is_not_replaced()
    {
        Save("earlier", "koopman_model.c");
        Directory.CreateDirectory(PathOf("koopman_model.h"));
        Assert.Contains("koopman_model.h", Refusal(() => ModelKinds.Get("linear").ExportC(Folder)));
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
        Assert.Contains("not a folder", Refusal(() => ModelKinds.Get("linear").ExportC(PathOf("koopman_model.c"))));
    }

    /// <summary>Builds the export with every warning as an error, and gives its forecast function.</summary>
    private Func<double[], double[], int, double[]> Compile(KoopmanModel model, COptions options, string level = "-O0")
    {
        Skip.If(OperatingSystem.IsWindows(), "A loaded library would keep the folder from being deleted.");
        model.ExportC(Folder, options);
        string library = PathOf($"{Guid.NewGuid():N}.so");
        string[] flags = [.. Toolchain.StrictC, level, "-shared", "-fPIC", "-o", library];
        Toolchain.Run("gcc", Folder, [.. flags, options.SourceFile, "-lm"]);
        nint function = NativeLibrary.GetExport(NativeLibrary.Load(library), "koopman_model_forecast");
        return (state, inputs, steps) =>
        {
            double[] rows = new double[steps * model.Columns.States.Count];
            if (options.Precision == ExportPrecision.Float64)
            {
                Marshal.GetDelegateForFunctionPointer<InDouble>(function)(
                    state,
                    inputs is [] ? null : inputs,
                    steps,
                    rows
                );
                return rows;
            }
            float[] floats = Floats(rows);
            Marshal.GetDelegateForFunctionPointer<InFloat>(function)(Floats(state), Floats(inputs), steps, floats);
            return Array.ConvertAll(floats, value => (double)value);
        };

        static float[] Floats(double[] values) => Array.ConvertAll(values, value => (float)value);
    }
}
