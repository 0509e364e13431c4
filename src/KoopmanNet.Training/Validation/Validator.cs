using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Scores the parameters through the model that a user would get, and measures the losses on each split.
/// </summary>
internal sealed class Validator<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostValidations = 40;
    private const int FewestValidations = 4;

    // Validation gets one part in this many of the time.
    private const int TimeShare = 20;

    // The losses are measured on this many windows, at no more than this many steps of each.
    private const int LossWindows = 256;
    private const int MostLossSamples = 16;

    private readonly Problem problem;
    private readonly StepScore score;
    private readonly Batch<T> trainBatch;
    private readonly Batch<T>? validationBatch;

    // An engine that trains on the prediction alone skips the other two losses, so they are measured by this one.
    private readonly FusedEngine<T>? allLosses;

    public Validator(Problem problem, WindowTable<T> train, Packed<T> parameters)
    {
        this.problem = problem;
        score = StepScore.Of(problem);

        var options = problem.Training;
        int samples = options.HorizonSamples;
        if (options.Weights.IsPredictionOnly)
        {
            samples = Math.Min(samples, MostLossSamples);
            var measuring = options with { HorizonSamples = samples, LinearityWeight = 1, Threads = 1 };
            allLosses = new(problem.Shape, parameters, measuring);
        }
        trainBatch = new(train, options.BatchSize, samples);
        if (score.HeldOutWindows is var (runs, horizon))
        {
            var table = WindowTable<T>.Of(runs, problem.Coordinates, Math.Min(horizon, problem.Shape.Horizon));
            validationBatch = new(table, options.BatchSize, samples);
        }
        Interval = IntervalFor(options, score.Cost);
    }

    /// <summary>The number of steps between validations.</summary>
    public int Interval { get; }

    public (Losses Train, Losses? Validation, StepError Error) Measure(KoopmanModel model, IEngine<T> engine)
    {
        var train = MeanLosses(trainBatch, allLosses ?? engine);
        Losses? validation = validationBatch is null ? null : MeanLosses(validationBatch, allLosses ?? engine);
        try
        {
            var error = score.Measure(model);
            if (score.SingleStates is { } states && model.Delays == 0)
                validation = SingleStateLosses.Measure(model, states, problem.Coordinates.Scaling.Factor);
            return (train, validation, error);
        }
        catch (ArithmeticException)
        {
            // A K that has overflowed has no eigenvalues.
            return (train, validation, new(double.NaN, double.NaN));
        }
    }

    public void Dispose() => allLosses?.Dispose();

    private static int IntervalFor(TrainingOptions options, double costInDecodings)
    {
        int samples = Math.Min(options.HorizonSamples, options.Horizon!.Value) + 1;
        double decodingsPerStep = (options.Weights.IsPredictionOnly ? 1.0 : 2.0) * options.BatchSize * samples;
        double stepsPerValidation = costInDecodings / decodingsPerStep;
        double affordable = options.Steps / (TimeShare * stepsPerValidation);
        int validations = (int)Math.Clamp(affordable, FewestValidations, MostValidations);
        int interval = (options.Steps + validations - 1) / validations;
        return Math.Max(1, Math.Min(interval, (options.Patience / 2) ?? int.MaxValue));
    }

    /// <summary>The same batches each time, so that the history shows the model and not the draw.</summary>
    private static Losses MeanLosses(Batch<T> batch, IEngine<T> engine)
    {
        int batches = Math.Max(1, LossWindows / batch.Size);
        Losses mean = default;
        for (int i = 0; i < batches; i++)
        {
            batch.Draw(new Rng(0, -2 - i));
            mean = mean.Plus(engine.Evaluate(batch), 1.0 / batches);
        }
        return mean;
    }
}
