using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Scores the parameters through the model that a user would get from them, and measures the three losses on each split.</summary>
internal sealed class Validator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostValidations = 40,
        FewestValidations = 4,
        LossWindows = 256;

    // Larger sets are scored on evenly spread windows that hold about this many rows, or this many values.
    private const long MostRows = 250_000,
        MostValues = 20_000_000;

    private readonly Problem problem;
    private readonly Trajectories scored;
    private readonly EvaluationOptions scoring;
    private readonly Batch<T> trainBatch;
    private readonly Batch<T>? validationBatch;

    public Validator(Problem problem, WindowTable<T> train)
    {
        (this.problem, scoring) = (problem, problem.Evaluation);
        var (options, shape, delays) = (problem.Training, problem.Shape, problem.Model.Delays);
        trainBatch = new(train, options.BatchSize, options.HorizonSamples);
        if (problem.Data.Validation is not { } validation)
        {
            scoring = new() { Horizon = shape.Horizon, ReencodeEvery = scoring.ReencodeEvery };
            scored = Thinned(problem.Data.Train, delays, shape.Horizon, MostRows / 4);
        }
        else if (scoring.Mode == EvaluationMode.States || Evaluator.IsIrregular(validation, problem.Source.Dt))
        {
            scored = validation;
        }
        else
        {
            int horizon = scoring.Horizon!.Value,
                history = Math.Max(delays, scoring.History);
            validation = validation.AtStep(problem.Source.Dt);
            Windows.Require(validation.Grid.Runs, history, horizon, "held-out", "evaluation.horizon");
            scored = Thinned(validation, history, horizon, MostRows);
            validationBatch = new(
                problem.Coordinates.Table<T>(scored.Grid.Runs, Math.Min(horizon, shape.Horizon)),
                options.BatchSize,
                options.HorizonSamples
            );
        }

        // Measured: scoring a row costs about what a training sample does. Validation gets a twentieth of the time.
        double stepsPerValidation =
            (double)scored.Sum(run => run.Length) / (2.0 * options.BatchSize * trainBatch.Steps.Length);
        int count = (int)Math.Clamp(options.Steps / (20 * stepsPerValidation), FewestValidations, MostValidations);
        Interval = Math.Max(1, Math.Min((options.Steps + count - 1) / count, options.Patience / 2 ?? int.MaxValue));
    }

    /// <summary>The number of steps between validations.</summary>
    public int Interval { get; }

    public (Losses Train, Losses? Validation, double Mse) Measure(KoopmanModel model, IEngine<T> engine)
    {
        Losses train = MeanLosses(trainBatch, engine);
        Losses? validation = validationBatch is null ? null : MeanLosses(validationBatch, engine);
        try
        {
            double mse = Evaluator.Score(model, scored, scoring).Mse;
            return (
                train,
                scoring.Mode == EvaluationMode.States && model.Delays == 0 ? SingleStateLosses(model) : validation,
                mse
            );
        }
        catch (ArithmeticException)
        {
            // A K that has overflowed has no eigenvalues.
            return (train, validation, double.NaN);
        }
    }

    /// <summary>The same batches each time, so that the history shows the model and not the draw.</summary>
    private static Losses MeanLosses(Batch<T> batch, IEngine<T> engine)
    {
        Losses mean = default;
        for (int i = 0, count = Math.Max(1, LossWindows / batch.Size); i < count; i++)
        {
            batch.Draw(new Rng(0, -2 - i));
            mean = mean.Plus(engine.Evaluate(batch), 1.0 / count);
        }
        return mean;
    }

    private static Trajectories Thinned(Trajectories data, int history, int horizon, long mostRows)
    {
        var windows = new Windows(data.Grid.Runs, StateLayout.Of(data.Columns, history), horizon, stride: horizon);
        long kept = Math.Max(8, Math.Min(mostRows, MostValues / data.Columns.States.Count) / horizon);
        return windows.Count <= kept
            ? data
            : new(
                Enumerable
                    .Range(0, (int)kept)
                    .Select(i =>
                    {
                        var (run, row) = windows[i * windows.Count / kept];
                        var window = windows.Runs[run].Slice(row, history + horizon + 1, data.Dt);
                        return new Trajectory(window.X, null, window.U, null);
                    }),
                data.Dt,
                data.Columns
            );
    }

    private Losses SingleStateLosses(KoopmanModel model)
    {
        double[] start = model.Encode(model.Parts.FirstState),
            ahead = new double[start.Length],
            factor = problem.Coordinates.Scaling.Factor;
        double share = 1.0 / scored.Sum(run => run.Length);
        Losses mean = default;
        foreach (var run in scored)
        {
            for (int row = 0; row < run.Length; row++)
            {
                double[] truth = run.X.Row(row).ToArray(),
                    y = model.Encode(truth);
                model.Power.Apply((run.T![row] - model.FirstTime) / model.Dt, start, ahead);
                mean = mean.Plus(
                    new(Error(y), y.Zip(ahead, (a, b) => (a - b) * (a - b)).Sum() / model.Latent, Error(ahead)),
                    share
                );

                double Error(double[] latent) =>
                    model.Decode(latent).Select((value, i) => Math.Pow((value - truth[i]) * factor[i], 2)).Average();
            }
        }
        return mean;
    }
}
