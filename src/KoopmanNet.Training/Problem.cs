using KoopmanNet.Data;
using KoopmanNet.Fitting;

namespace KoopmanNet.Training;

/// <summary>What a training is given, checked and with every automatic choice made. Nothing in it changes during the training.</summary>
internal sealed class Problem
{
    private const long MostParameters = 20_000_000;

    public Problem(DataSplit data, AutoencoderOptions model, TrainingOptions training, EvaluationOptions evaluation)
    {
        model.Validate();
        training.Validate();
        evaluation.Validate();
        if (data.Validation is not null)
            Evaluator.RequireColumns(data.Train.Columns, data.Validation);
        (Data, Source) = (data, PairSource.Of(data.Train, StateLayout.Of(data.Train.Columns, model.Delays)));
        var runs = data.Train.Grid.Runs;
        int scored = evaluation.Horizon
            ?? Evaluator.FittingHorizon(
                Math.Max(model.Delays, evaluation.History),
                data.Train,
                evaluation.Mode == EvaluationMode.States ? null : data.Validation
            );
        int horizon = training.Horizon ?? scored;
        Windows.Require(
            runs,
            model.Delays,
            horizon,
            "training",
            training.Horizon is null ? "evaluation.horizon" : "training.horizon"
        );

        List<string> warnings = [.. Source.Warnings];
        if (runs.Count(run => run.X.Rows <= model.Delays + horizon) is > 0 and var left)
            warnings.Add(
                $"{left} of {runs.Length} training runs are shorter than the horizon of {horizon} steps, so only the linear start learns from them. "
                    + "Lower training.horizon to use them fully."
            );
        Coordinates = new(Source, data.Train, model, warnings);
        int features = Coordinates.ToFeatures.Outputs;
        int[] hidden = [.. model.Hidden ?? DefaultHidden(Math.Max(features, model.Latent))];
        Shape = new(
            features,
            Coordinates.Targets,
            data.Train.Columns.Inputs.Count,
            model.Latent,
            hidden,
            model.Activation,
            horizon
        );
        RequireRoom(Shape, training);
        Linear = new(Source, Coordinates, model, warnings);

        Model = model with { Hidden = hidden };
        Training = training with
        {
            Horizon = horizon,
            Engine = training.Engine == TrainingEngine.Auto ? TrainingEngine.Fused : training.Engine,
        };
        (Evaluation, Warnings) = (evaluation with { Horizon = scored }, warnings);
    }

    public DataSplit Data { get; }

    public PairSource Source { get; }

    public AutoencoderOptions Model { get; }

    public TrainingOptions Training { get; }

    public EvaluationOptions Evaluation { get; }

    public Coordinates Coordinates { get; }

    public Architecture Shape { get; }

    public WarmStart Linear { get; }

    public IReadOnlyList<string> Warnings { get; }

    private static int[] DefaultHidden(int widest)
    {
        int width = widest <= 16 ? 32 : Math.Max(64, (widest + 15) & ~15);
        return [width, width, width];
    }

    private static void RequireRoom(Architecture shape, TrainingOptions training)
    {
        long parameters = shape.Shapes.Sum(matrix => (long)matrix.Rows * matrix.Cols);
        KoopmanException.Require(
            parameters <= MostParameters,
            "model.hidden",
            $"The networks have {parameters:N0} weights, and the limit is {MostParameters:N0}. Use fewer or narrower layers."
        );
        // The fused engine holds a tile of the batch at a time, and autograd all of it.
        long windows = training.Engine == TrainingEngine.Torch ? training.BatchSize : Math.Min(training.BatchSize, 64);
        long values =
            windows
            * (
                ((long)shape.Horizon * shape.Shapes[^1].Rows)
                + ((Math.Min(training.HorizonSamples, shape.Horizon) + 1L) * shape.Shapes.Sum(matrix => matrix.Rows))
            );
        KoopmanException.Require(
            values <= Limits.Values,
            "training.batch_size",
            $"A step would hold {values:N0} values, and the limit is {Limits.Values:N0}. Lower batch_size, horizon or horizon_samples."
        );
    }
}
