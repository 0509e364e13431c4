using KoopmanNet.Data;
using KoopmanNet.Fitting;

namespace KoopmanNet.Training;

/// <summary>
/// What a training is given, checked and with every default filled in. It does not change during training.
/// </summary>
internal sealed class Problem
{
    private const long MostParameters = 20_000_000;

    // The noise of a 10-bit sensor, as a share of the deviation of what it measures.
    private const double UsualStartNoise = 1e-3;

    public Problem(
        DataSplit data,
        AutoencoderOptions model,
        TrainingOptions training,
        EvaluationOptions evaluation,
        bool continuesByMse = false
    )
    {
        ChoosesByMse = continuesByMse;
        model.Validate(data.Train.Columns);
        training.Validate();
        evaluation.Validate();
        if (data.Validation is not null)
            data.Validation.RequireColumns(data.Train.Columns);
        Data = data;
        var layout = StateLayout.Of(data.Train.Columns, model.Delays, model.InputDelays, model.Feedthrough);
        Source = PairSource.Of(data.Train, layout);
        List<string> warnings = [.. Source.Warnings];

        int scoredHorizon = evaluation.Horizon ?? DefaultHorizon(data, layout, evaluation);
        int horizon = training.Horizon ?? scoredHorizon;
        string horizonKey = training.Horizon is null ? "evaluation.horizon" : "training.horizon";
        RequireWindows(data.Train.Grid.Runs, layout, horizon, horizonKey, warnings);

        var subspace = IsPlant(layout, model, evaluation) ? SubspaceStart.Identify(data.Train, Source, model) : null;
        double startNoise = training.StartNoise ?? (layout.Delays > 0 && !continuesByMse ? UsualStartNoise : 0);
        Coordinates = new(Source, data.Train, model, subspace, startNoise, warnings);
        Linear = subspace is null
            ? DmdStart.Fit(Source, Coordinates, model, warnings)
            : SubspaceStart.From(subspace, Coordinates, model, horizon);

        int[] hidden = [.. model.Hidden ?? DefaultHidden(model, isPlant: subspace is not null)];
        Shape = new(
            Coordinates.Features,
            Coordinates.Targets,
            layout.Inputs,
            model.Latent,
            hidden,
            model.Activation,
            horizon,
            model.InputEffect,
            model.Feedthrough,
            Linear.TimeScales
        );
        RequireRoom(Shape, training);

        Model = model with { Hidden = hidden };
        Training = training with { Horizon = horizon, Engine = EngineChoice.Of(Shape, training) };
        Evaluation =
            evaluation.Mode == EvaluationMode.Simulation ? evaluation : evaluation with { Horizon = scoredHorizon };
        Warnings = warnings;
    }

    public DataSplit Data { get; }

    /// <summary>
    /// Whether this goes on from a checkpoint that has no NMSE. Such a run chose its steps by the mse and added no
    /// noise, and must end as it began.
    /// </summary>
    public bool ChoosesByMse { get; }

    public PairSource Source { get; }

    public AutoencoderOptions Model { get; }

    public TrainingOptions Training { get; }

    public EvaluationOptions Evaluation { get; }

    public Coordinates Coordinates { get; }

    public Architecture Shape { get; }

    public LinearStart Linear { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Whether the options ask for more than y' = K · y + B · u on measured rows, scored on windows.</summary>
    private static bool IsPlant(StateLayout layout, AutoencoderOptions model, EvaluationOptions evaluation)
    {
        bool readsInputs = layout.EncoderSize > layout.OutputSize;
        bool isSimulated = layout.Inputs > 0 && evaluation.Mode == EvaluationMode.Simulation;
        return readsInputs || isSimulated || model.Integrators is [_, ..] || model.InputEffect != InputEffect.Linear;
    }

    private static int DefaultHorizon(DataSplit data, StateLayout layout, EvaluationOptions evaluation)
    {
        var cutIntoWindows = evaluation.Mode == EvaluationMode.Trajectories ? data.Validation : null;
        return Evaluator.FittingHorizon(Math.Max(layout.History, evaluation.History), data.Train, cutIntoWindows);
    }

    private static void RequireWindows(Run[] runs, StateLayout layout, int horizon, string key, List<string> warnings)
    {
        Windows.Require(runs, layout.History, horizon, "training", key);
        int tooShort = runs.Count(run => run.X.Rows <= layout.History + horizon);
        if (tooShort == 0)
            return;
        warnings.Add(
            $"{tooShort} of {runs.Length} training runs are shorter than the horizon of {horizon} steps, "
                + "so only the linear start learns from them. Lower training.horizon to use them fully."
        );
    }

    /// <summary>
    /// A plant's networks run at every step of a window, and read a small state, so two layers serve.
    /// </summary>
    private int[] DefaultHidden(AutoencoderOptions model, bool isPlant)
    {
        int widest = isPlant ? model.Latent : Math.Max(Coordinates.Features, model.Latent);
        int roundedUp = (widest + 15) / 16 * 16;
        int width = widest <= 16 ? 32 : Math.Max(64, roundedUp);
        return isPlant ? [width, width] : [width, width, width];
    }

    private static void RequireRoom(Architecture shape, TrainingOptions training)
    {
        long parameters = shape.Shapes.Sum(matrix => (long)matrix.Rows * matrix.Cols);
        KoopmanException.Require(
            parameters <= MostParameters,
            "model.hidden",
            $"The networks have {parameters:N0} weights, and the limit is {MostParameters:N0}. "
                + "Use fewer or narrower layers."
        );

        // The fused engine holds a tile of the batch at a time, and autograd all of it.
        long windows = training.Engine == TrainingEngine.Torch ? training.BatchSize : Math.Min(training.BatchSize, 64);
        long values = shape.ValuesOfStep(windows, training.HorizonSamples);
        KoopmanException.Require(
            values <= Limits.Values,
            "training.batch_size",
            $"A step would hold {values:N0} values, and the limit is {Limits.Values:N0}. "
                + "Lower batch_size, horizon or horizon_samples."
        );
    }
}
