using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data.Fields;

public sealed class MatlabLayoutTests(FieldFiles files) : FieldFolder, IClassFixture<FieldFiles>
{
    [SkippableTheory]
    [InlineData("frames.mat", "'U' on 12 × 16 points (y, x)")]
    [InlineData("burgers.mat", "16 states")]
    public void A_large_array_called_u_is_the_data_and_no_input(string name, string found)
    {
        Assert.Contains(found, InitAndTrain(files[name]));
        AssertWave();
    }

    [SkippableTheory]
    [InlineData("plain.mat", "x0 x1", "")]
    [InlineData("driven.mat", "x0 x1", "U")]
    [InlineData("split.mat", "y[0] y[1]", "u")]
    [InlineData("simulink.mat", "position.signals.values speed.signals.values", "u.signals.values")]
    [InlineData("scope.mat", "signals(1).values signals(2).values", "")]
    public void Init_finds_the_times_the_states_and_the_inputs(string name, string states, string inputs)
    {
        var model = FitLinear(name).Model;
        Assert.Equal(states, string.Join(' ', model.Columns.States));
        Assert.Equal(inputs, string.Join(' ', model.Columns.Inputs));
        Assert.Equal(0.01, model.Dt, 1e-15);
        var eigenvalue = model.Spectrum.Eigenvalues[0].Value;
        AssertClose([0.95, 0.1], [eigenvalue.Real, eigenvalue.Imaginary]);
    }

    [SkippableFact]
    public void A_variable_called_val_is_held_out_and_can_be_evaluated()
    {
        string said = FitLinear("split.mat").Said;
        Assert.Contains("training 210 rows in 3 runs; validation 65 rows in 2 runs", said);
        var scores = Succeeds("evaluate", "@run", files["split.mat"] + ":val", "--json").Json;
        Assert.InRange((double)scores["relative_l2"]!, 0, 1e-13);
    }

    [SkippableFact]
    public void Signals_that_were_logged_at_other_times_are_refused()
    {
        var options = new ReadOptions { States = ["speed.signals.values", "slow.signals.values"] };
        Assert.Contains(
            "logged at different times",
            Refusal(() => TrajectoryFile.Read(files["simulink.mat"], options))
        );
    }

    /// <summary>Plain DMD, on the data as init describes it.</summary>
    private (KoopmanModel Model, string Said) FitLinear(string name)
    {
        string proposed = Succeeds("init", files[name]).Out;
        string config =
            proposed[..proposed.IndexOf("\nmodel:", StringComparison.Ordinal)] + "model: {observables: linear}";
        string said = Succeeds("train", Save(config, "config.yaml"), "--out", "@run").Error;
        return (KoopmanModel.Load(PathOf("run/model.koopman")), said);
    }
}
