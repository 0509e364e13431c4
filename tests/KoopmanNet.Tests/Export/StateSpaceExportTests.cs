using System.Globalization;
using System.Text.Json;
using KoopmanNet.Export;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Export;

public sealed class StateSpaceExportTests : DataFolder
{
    private string MatPath => PathOf("system.mat");

    [Theory]
    [InlineData("linear-delays", 0)]
    [InlineData("linear-delays", 1)]
    [InlineData("linear-inputs", 0)]
    [InlineData("polynomial", 0)]
    [InlineData("polynomial-pod-inputs-delays", 0)]
    [InlineData("rbf", 0)]
    [InlineData("plant-bypass", 0)]
    public void A_model_whose_step_and_decoder_are_linear_is_exact(string kind, int every)
    {
        var check = ModelKinds.Get(kind).ExportStateSpace(MatPath, new() { ReencodeEvery = every });
        Assert.InRange(check.Error, 0, 1e-7);
        Assert.DoesNotContain("linearised", check.Notes[0]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Past_inputs_and_feedthrough_are_exact_with_and_without_reencoding(int every)
    {
        var data = ModelKinds.Pendulum(forced: true);
        var model = Dmd.Fit(
            data,
            new()
            {
                Delays = 1,
                InputDelays = 2,
                Feedthrough = true,
                Rank = 3,
            }
        );
        var options = new StateSpaceOptions { ReencodeEvery = every, OperatingPoint = At(("torque", 0.3)) };
        Assert.InRange(model.ExportStateSpace(MatPath, options, data).Error, 0, 1e-10);
        var direct = PlantedPlants.Feedthrough();
        var runs = Planted.Runs(Planted.Column(0.5), 1, 30, Planted.Column(1));
        Assert.InRange(
            direct.ExportStateSpace(MatPath, new() { ReencodeEvery = every }, new(runs, 0.5)).Error,
            0,
            1e-14
        );
    }

    [Theory]
    [InlineData("plant-neural", 0)]
    [InlineData("plant-neural", 1)]
    [InlineData("plant-polynomial", 1)]
    public void The_linearisation_has_the_impulse_response_of_the_model_near_its_steady_state(string kind, int every)
    {
        const int Steps = 8;
        const double Small = 1e-5;
        var model = ModelKinds.Get(kind);
        var layout = model.Parts.Layout;
        SteppedSystem system = every == 1 ? new HistorySystem(model.Parts) : new LiftedSystem(model.Parts);
        double[] input = [.. model.GetOperatingInput().Select(value => value + 0.1)];
        var linear = SteadyState.Near(system, system.StateOf(model.GetFirstState(), input), input);
        Assert.True(SteadyState.IsAt(system, linear));

        // The first input of row 1 is moved, so that the start stays as it is.
        double[] inputs = [.. Enumerable.Repeat(input, layout.InputRows(Steps)).SelectMany(row => row)];
        inputs[layout.Inputs] += Small;
        double[] expected = every == 1 ? ExportModels.Forecast(model, linear.State, inputs, Steps, 1) : Lifted();
        double[] actual = linear.Forecast(new(linear.A.Rows, 1), new([], inputs, Steps));
        Assert.InRange(Math.Abs(expected[layout.Channels] - linear.Output[0]), Small / 1000, Small * 10);
        ExportModels.AssertClose(expected, actual, 2 * Small * Small);

        double[] Lifted()
        {
            double[] y = linear.State;
            double[][] rows = [.. inputs.Chunk(layout.Inputs)];
            return
            [
                .. Enumerable.Range(0, Steps).SelectMany(k => model.Decode(y = model.Step(y, rows[k]), rows[k + 1])),
            ];
        }
    }

    [Fact]
    public void A_bilinear_model_has_the_matrices_of_its_closed_form()
    {
        // x' = (0.95 + 0.3 u) x
        var point = OperatingPoint.Find(
            new LiftedSystem(PlantedPlants.Bilinear().Parts),
            At(("u0", -1), ("x0", 2)),
            null
        );
        double[] entries = [point.Linear.A[0, 0], point.Linear.B[0, 0], point.Linear.Drift[0], point.Linear.Output[0]];
        ExportModels.AssertClose([0.65, 0.6, -0.7, 2], entries, 1e-12);
        Assert.False(point.IsSteady);
    }

    [Fact]
    public void The_point_is_where_the_measurements_rest_and_not_where_a_slow_mode_of_K_ends()
    {
        // y₀ = x halves at each step. y₁ starts at 0 and creeps to 100 by the constant y₂, and bends the decoder.
        var encoder = new Dense(Mat.Column([1, 0, 0]), [0, 0, 1]);
        var hidden = new Dense(Mat.Row([0, 0.01, 0]), [0]);
        var decoder = new Network([hidden], new(Mat.Row([1]), [0]), Mat.Row([1, 0, 0]), Activation.Tanh);
        var k = Mat.From(
            new[,]
            {
                { 0.5, 0, 0 },
                { 0, 0.9999, 0.01 },
                { 0, 0, 1 },
            }
        );
        var parts = PlantedPlants.Bilinear().Parts with
        {
            Columns = new ColumnNames().Complete(1, 0),
            Layout = new(1, 0, 0),
            Encoder = new(1, encoder),
            Dynamics = new(k, new(3, 0)),
            Decoder = new(3, decoder),
        };
        var point = OperatingPoint.Find(new LiftedSystem(parts), At(), null);
        Assert.True(point.IsSteady);
        ExportModels.AssertClose([2e-4, 0], point.Linear.State, 1e-11);
    }

    [Fact]
    public void A_dictionary_model_of_the_pendulum_rests_where_the_pendulum_does()
    {
        var point = OperatingPoint.Find(new LiftedSystem(ModelKinds.Get("rbf").Parts), At(), ModelKinds.Pendulum());
        Assert.True(point.IsSteady);
        ExportModels.AssertClose([0, 0], point.Linear.Output, 0.01);
    }

    [Fact]
    public void The_constant_observable_is_no_state_and_an_integrator_is_one()
    {
        var model = ModelKinds.Get("polynomial");
        Assert.Equal(Enumerable.Range(1, model.Latent - 1), new LiftedSystem(model.Parts).Kept);
        var integrator = Planted.Model(
            new[,]
            {
                { 1, 0.1 },
                { 0, 1 },
            }
        );
        Assert.Equal([0, 1], new LiftedSystem(integrator.Parts).Kept);
    }

    [Fact]
    public void The_continuous_form_of_a_double_integrator_is_its_closed_form()
    {
        const double Dt = 0.1;
        var a = Mat.From(
            new[,]
            {
                { 1, Dt },
                { 0, 1 },
            }
        );
        var discrete = new LinearSystem(a, Mat.Column([Dt * Dt / 2, Dt]), new(0, 2), new(0, 1))
        {
            State = [0, 0],
            Input = [0],
            Output = [],
            Drift = [Dt, 0],
        };
        var continuous = ContinuousSystem.TryOf(discrete, Dt, out _)!;
        Planted.Close(
            new double[,]
            {
                { 0, 1 },
                { 0, 0 },
            },
            continuous.A.ToArray(),
            1e-14
        );
        ExportModels.AssertClose([0, 1, 1, 0], [.. continuous.B.Data, .. continuous.Drift.Data], 1e-14);
    }

    [Fact]
    public void A_delay_or_a_negative_eigenvalue_has_no_continuous_form()
    {
        Assert.Contains("eigenvalue of zero", PlantedPlants.DeadTime(2).ExportStateSpace(MatPath).Notes[1]);
        Assert.Contains("negative eigenvalue", Planted.Model(Planted.Column(-0.5)).ExportStateSpace(MatPath).Notes[1]);
    }

    [SkippableFact]
    public void SciPy_loads_it_and_samples_the_continuous_form_back()
    {
        var model = Dmd.Fit(ModelKinds.Pendulum(forced: true));
        model.ExportStateSpace(MatPath, new() { OperatingPoint = At(("torque", 0.3)) });
        const string Script = """
            import json, sys, numpy as np
            from scipy import io, signal
            m = io.loadmat(sys.argv[1])
            assert [cell[0][0] for cell in m["OutputName"]] == ["\u03b8", "omega"] and m["TimeUnit"][0] == "s"
            A, B, *_ = signal.cont2discrete((m["Ac"], m["Bc"], m["C"], m["D"]), m["Ts"].item())
            assert np.abs(A - m["A"]).max() < 1e-14 and np.abs(B - m["B"]).max() < 1e-14
            start = m["E"] @ [1, 0.5] + m["e"].ravel()
            _, y, _ = signal.dlsim((m["A"], m["B"], m["C"], m["D"], 1), np.arange(6) - m["u0"].item(), x0=start)
            print(json.dumps((y[1:] + m["y0"].T).ravel().tolist()))
            """;
        double[] rows = JsonSerializer.Deserialize<double[]>(PythonScript.Run(Script, MatPath))!;
        ExportModels.AssertClose(ExportModels.Forecast(model, [1, 0.5], [0, 1, 2, 3, 4], 5), rows, 1e-13);
    }

    [SkippableFact]
    public void Octave_loads_a_system_without_inputs()
    {
        var model = ModelKinds.Get("linear-delays");
        model.ExportStateSpace(MatPath);
        const string Script = """
            load system.mat
            printf('%.17g\n', max(abs(eig(A))), size(B, 2), size(C, 1), numel(InputName));
            printf('%.17g\n', norm(expm(Ac * Ts) - A) / norm(A));
            printf('%d\n', strcmp(OutputName{2}, 'omega'), isequal(double(OutputName{1}), [206 184]));
            """;
        string[] lines = Toolchain.Octave(Folder, Script).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        double[] printed = [.. lines.Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
        ExportModels.AssertClose([model.Spectrum.Eigenvalues[0].Modulus, 0, 2, 0, 0, 1, 1], printed, 1e-8);
    }

    [Fact]
    public void A_point_beyond_the_data_and_a_period_that_matrices_cannot_have_are_warned_of()
    {
        var data = ModelKinds.Pendulum(forced: true);
        var far = new StateSpaceOptions { OperatingPoint = At(("torque", 0), ("θ", 9), ("omega", 0)) };
        var check = ModelKinds.Get("plant-polynomial").ExportStateSpace(MatPath, far, data);
        Assert.Contains(check.Warnings, warning =>
            warning.Contains("outside the data: θ is 9", StringComparison.Ordinal)
        );
        check = ModelKinds.Get("polynomial").WithReencoding(5).ExportStateSpace(MatPath);
        Assert.Contains(check.Warnings, warning => warning.Contains("every 5 steps", StringComparison.Ordinal));
    }

    [Fact]
    public void A_wide_model_needs_no_square_matrix()
    {
        Assert.InRange(ExportModels.Wide.ExportStateSpace(MatPath).Error, 0, 1e-12);
        Assert.Contains(
            "100000 states",
            Refusal(() => ExportModels.Wide.ExportStateSpace(MatPath, new() { ReencodeEvery = 1 }))
        );
    }

    [Fact]
    public void A_bad_point_or_model_is_refused_and_writes_nothing()
    {
        Assert.Contains("It has torque, θ, omega", RefusalAt(("force", 1)));
        Assert.Contains("but not omega", RefusalAt(("θ", 1)));
        Assert.Contains("finite", RefusalAt(("torque", double.NaN)));
        Assert.Contains("overflows", RefusalAt(("θ", 1e200), ("omega", 0)));
        Assert.Contains("SineDictionary", Refusal(() => ModelKinds.Custom().ExportStateSpace(MatPath)));
        Assert.Empty(Directory.GetFiles(Folder));

        string RefusalAt(params (string, double)[] values) =>
            Refusal(() =>
                ModelKinds.Get("plant-polynomial").ExportStateSpace(MatPath, new() { OperatingPoint = At(values) })
            );
    }

    private static Dictionary<string, double> At(params (string Name, double Value)[] values) => values.ToDictionary();
}
