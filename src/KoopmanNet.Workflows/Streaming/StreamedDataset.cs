using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Data that stays in its files, shared out over the ranks. It has the split, step and scores of the same data in memory.</summary>
internal sealed class StreamedDataset : Dataset
{
    // Held-out files up to this size are loaded by every rank.
    private const long SmallFiles = 1 << 22;

    private readonly StreamedPart?[] streamed = new StreamedPart?[3];
    private readonly Trajectories?[] loaded = new Trajectories?[3];

    public StreamedDataset(DataConfig config, int delays, Ranks ranks)
    {
        int idle = ranks.Count - config.Train!.Count;
        Manner =
            ranks.Count == 1
                ? " The files are read block by block."
                : $" The files are shared out over {ranks.Count} ranks{(idle > 0 ? $", of which {Wording.Count(idle, "has", "have")} none" : "")}.";
        var shard = new Shard(config.Train, config.ToOptions(), config.Dt is not null, ranks);
        var shares = DataLoader.Shares(config, config.Validation is not null, config.Test is not null);
        var rule = new SplitRule(shard.RunCount, shares.Validation, shares.Test, Math.Clamp(delays, 0, Limits.Delays));
        foreach (var part in Enum.GetValues<Part>())
            streamed[(int)part] = new StreamedPart(shard, rule, part, ranks) is { Rows: > 0 } rows ? rows : null;
        bool tooSmall = shares != default && (streamed[1] ?? streamed[2]) is null;
        Warnings =
        [
            .. shard.Warnings,
            .. Open(Part.Validation, config.Validation),
            .. Open(Part.Test, config.Test),
            .. tooSmall ? [SplitRule.TooSmall] : Array.Empty<string>(),
            .. DataLoader.Leaks(config),
        ];

        IReadOnlyList<string> Open(Part part, IReadOnlyList<string>? paths)
        {
            if (paths is null)
                return [];
            if (ranks.Broadcast(ranks.IsFirst && paths.Sum(Shard.Bytes) <= Math.Min(SmallFiles, ranks.Memory / 64)))
                return (
                    loaded[(int)part] = DataLoader.ReadFor(paths, shard.Columns, shard.Spacing.Dt, config.ToOptions())
                ).Warnings;
            var files = new Shard(
                paths,
                TrajectoryFile.For(shard.Columns, config.ToOptions()) with
                {
                    Dt = shard.Spacing.Dt,
                },
                config.Dt is not null,
                ranks
            );
            streamed[(int)part] = new(files, new(files.RunCount, 0, 0, 0), Part.Training, ranks);
            return files.Warnings;
        }
    }

    public override ColumnNames Columns => Training.Shard.Columns;

    protected override string Manner { get; }

    private StreamedPart Training => streamed[0]!;

    public override (long Rows, long Runs)? Size(Part part) =>
        streamed[(int)part] is { } rows ? (rows.Rows, rows.Runs) : Size(loaded[(int)part]);

    public override RunConfig Resolve(RunConfig config)
    {
        int delays = config.Model.Delays;
        PairSource.RequireDelays(delays, Columns.States.Count);
        config.Evaluation.ToOptions().Validate();
        Part[] heldOut = [.. new[] { Part.Validation, Part.Test }.Where(part => Size(part) is not null)];
        (Part Part, long Rows)[] longest =
        [
            .. heldOut
                .DefaultIfEmpty(Part.Training)
                .Select(part => (part, streamed[(int)part]?.Longest ?? Evaluator.MostSteps(loaded[(int)part]!, 0) + 1)),
        ];
        int horizon = config.Evaluation.Horizon
            ?? (int)Math.Clamp(longest.Min(part => part.Rows) - delays - 1, 1, Evaluator.UsualHorizon);
        foreach (var (part, rows) in longest)
            Windows.Require(rows, delays, horizon, ValueFormat.Word(part), "evaluation.horizon");
        return config with { Evaluation = config.Evaluation with { Horizon = horizon } };
    }

    public override Fit Fit(RunConfig config, FitContext context)
    {
        var clock = Stopwatch.StartNew();
        var evaluation = config.Evaluation.ToOptions();
        // The ranks hold the same sums, so they choose the same ridge.
        var options = Fitter.ClassicalOptions(
            config,
            Size(Part.Validation) is null ? null : model => Score(model, Part.Validation, evaluation)!.Mse
        );
        var pairs = new StreamedPairs(Training, config.Model.Delays, context.Cancellation);
        var model = config.Model.ToDictionary(config.Training.Seed) is { } dictionary
            ? Edmd.Fit(pairs, dictionary, options, context.Cancellation)
            : Dmd.Fit(pairs, options, context.Cancellation);
        return new(ModelSettings.Attach(model, config), config, clock.Elapsed.TotalSeconds, null)
        {
            Validation = Score(model, Part.Validation, evaluation),
        };
    }

    public override Scores? Score(KoopmanModel model, Part part, EvaluationOptions options) =>
        loaded[(int)part] is { } runs
            ? Evaluator.Score(model, runs, options)
            : streamed[(int)part]?.Score(model, options);

    public override double[]? Residuals(Fit fit)
    {
        int part = (int)(Size(Part.Validation) is null ? Part.Test : Part.Validation);
        return loaded[part] is { } runs
            ? StoredResiduals.Measure(fit.Model, runs)
            : streamed[part]?.Residuals(fit.Model);
    }

    public override Exhibit Exhibit(Fit fit)
    {
        var part = Enum.GetValues<Part>().Last(part => Size(part) is not null);
        var options = fit.Config.Evaluation.ToOptions();
        var (shown, floor) = streamed[(int)part] is { } rows
            ? WindowSample.Draw(rows, fit.Model.Delays, options.Horizon!.Value)
            : (loaded[(int)part]!, (Scores?)null);
        var evaluation = floor is null
            ? fit.Config.Evaluation
            : fit.Config.Evaluation with
            {
                Horizon = shown[0].Length - fit.Model.Delays - 1,
            };
        return new(
            new(shown, part == Part.Validation ? shown : null, part == Part.Test ? shown : null),
            evaluation,
            fit.Model
        )
        {
            WholeFloor = floor,
            WholeScores = part == Part.Training ? Score(fit.Model, part, options) : null,
        };
    }
}
