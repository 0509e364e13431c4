using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>One choice of values.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Values">One for each parameter.</param>
/// <param name="Label">The keys and their values, by which a resumed sweep knows the trial.</param>
/// <param name="Config">The config with those values.</param>
internal sealed record Trial(int Number, ConfigNode[] Values, string Label, RunConfig Config)
{
    /// <summary>The steps of a full training, or 0 for a classical fit.</summary>
    public int Steps => Config.Model.Observables == ObservableKind.Neural ? Config.Training.Steps : 0;
}

/// <summary>The trials of a config. They follow from it alone, so every rank and every resumed run has the same.</summary>
internal sealed class SweepPlan
{
    public const int MostTrials = 100_000;

    private const int UsualTrials = 20,
        FewestSteps = 100;

    public SweepPlan(ConfigFile file)
    {
        File = file;
        KoopmanException.Require(
            file.Config.Sweep?.Parameters is { Entries.Count: > 0 },
            "sweep",
            "There is nothing to search. Under 'sweep:', add keys and their values, as in 'parameters: {model.latent: [4, 8, 16]}'."
        );
        Settings = file.Config.Sweep!;
        KoopmanException.Require(
            Settings.Trials is null or (>= 1 and <= MostTrials),
            "sweep.trials",
            $"There are {Settings.Trials} trials, but there must be from 1 to {MostTrials}."
        );
        KoopmanException.Require(
            Settings.HalvingFactor >= 2,
            "sweep.halving_factor",
            $"The halving factor is {Settings.HalvingFactor}, but must be 2 or more."
        );
        KoopmanException.Require(
            Settings.Workers is null or (>= 1 and <= 1024),
            "sweep.workers",
            $"There are {Settings.Workers} workers, but there must be from 1 to 1024."
        );
        Parameters = [.. Parameter.Read(Settings.Parameters!)];
        if (Parameters.GroupBy(parameter => parameter.Key).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new KoopmanException($"{twice.Last().Place}: {twice.Key} is swept twice. Keep one.");
        Trials =
        [
            .. Choose()
                .Select(
                    (values, i) =>
                        new Trial(
                            i + 1,
                            values,
                            Label(values),
                            Apply(values).Config with
                            {
                                Sweep = null,
                                Compare = null,
                            }
                        )
                ),
        ];

        Trial[] neural = [.. Trials.Where(trial => trial.Steps > 0)];
        long fewest = neural.Select(trial => trial.Steps).DefaultIfEmpty(0).Min();
        for (
            long ratio = Settings.HalvingFactor;
            Settings.Halving && ratio <= neural.Length && fewest / ratio >= FewestSteps;
            ratio *= Settings.HalvingFactor
        )
            Halvings++;
    }

    public ConfigFile File { get; }

    public SweepConfig Settings { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public IReadOnlyList<Trial> Trials { get; }

    /// <summary>The rounds of shortened training before the full one.</summary>
    public int Halvings { get; }

    /// <summary>The trial that asks the most of the data. Data that is opened for it suits all the others.</summary>
    public RunConfig Strictest =>
        field ??= Trials
            .Select(trial => trial.Config)
            .MaxBy(config =>
                (
                    config.Model.Observables == ObservableKind.Neural,
                    DatasetChoice.Obstacle(config) is not null,
                    config.Model.Observables == ObservableKind.Linear
                )
            )!;

    /// <summary>The config as a file that repeats the sweep from any folder.</summary>
    public string ToYaml()
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(File.Path))!;
        return ConfigWriter.ToYaml(
            File.Config with
            {
                Sweep = Settings with
                {
                    Parameters = new([.. Parameters.Select(parameter => parameter.Written(folder))], File.Path),
                },
            }
        );
    }

    public IEnumerable<string> Warnings()
    {
        if (Settings.Trials > Trials.Count)
            yield return $"The parameters allow only {Trials.Count} different trials, not {Settings.Trials}.";
        if (Settings.Halving && Halvings == 0)
            yield return $"sweep.halving has no effect: it needs {Settings.HalvingFactor} neural trials or more, "
                + $"each of at least {FewestSteps * (long)Settings.HalvingFactor} steps.";
        foreach (
            string key in Parameters.Where(parameter => parameter.Choices is not [_]).Select(parameter => parameter.Key)
        )
        {
            if (key.Split('.')[0] is "data" or "evaluation" && key is not "evaluation.reencode_every")
                yield return $"{key} can change what is scored, so the trials may not be ranked like for like.";
            else if (!Trials.Any(trial => Matters(key, trial.Config.Model)))
                yield return $"{key} has no effect with the observables of these trials.";
        }
    }

    /// <summary>The config file with a trial's values, which knows where each was written.</summary>
    public ConfigFile Apply(ConfigNode[] values) =>
        File.With(Parameters.Zip(values).SelectMany(pair => pair.First.Settings(pair.Second)));

    /// <summary>A trial's steps in a round, counted from 0.</summary>
    public int Steps(Trial trial, int round) => (int)(trial.Steps / Math.Pow(Settings.HalvingFactor, Halvings - round));

    /// <summary>How many trials a rank runs at once.</summary>
    public int Workers(Ranks ranks) =>
        Math.Clamp(
            Settings.Workers ?? (ranks.Cores / Math.Max(1, Trials.Max(trial => trial.Config.Training.Threads) ?? 1)),
            1,
            (Trials.Count + ranks.Count - 1) / ranks.Count
        );

    private static bool Matters(string key, ModelConfig model) =>
        key.Split('.') switch
        {
            ["model", var name] => Setting
                .Of(typeof(ModelConfig))
                .First(setting => setting.Key == name)
                .AppliesTo(model.Observables),
            ["training", var name] => model.Observables == ObservableKind.Neural
                || (name == "seed" && model.Observables is ObservableKind.Rbf or ObservableKind.Fourier),
            _ => true,
        };

    private string Label(ConfigNode[] values) =>
        string.Join(
            ' ',
            Parameters
                .Zip(values, (parameter, value) => $"{parameter.Key}={Parameter.Text(value)}")
                .Order(StringComparer.Ordinal)
        );

    /// <summary>The whole grid, or distinct draws. More draws start with the same ones, so a sweep can be resumed with more trials.</summary>
    private IEnumerable<ConfigNode[]> Choose()
    {
        double grid = Parameters.Aggregate(1.0, (size, parameter) =>
            size * (parameter.Choices?.Count ?? double.PositiveInfinity)
        );
        if (double.IsFinite(grid) && !(Settings.Trials < grid))
        {
            KoopmanException.Require(
                grid <= MostTrials,
                "sweep.parameters",
                $"The grid has {grid:G7} trials, and the limit is {MostTrials}. Shorten the lists, or draw some with sweep.trials."
            );
            return Parameters.Aggregate<Parameter, IEnumerable<ConfigNode[]>>(
                [
                    [],
                ],
                (rows, parameter) =>
                    rows.SelectMany(row => parameter.Choices!.Select(value => (ConfigNode[])[.. row, value]))
            );
        }
        int count = Settings.Trials ?? UsualTrials;
        return Enumerable.Range(0, 1000 + (20 * count)).Select(Draw).DistinctBy(Label).Take(count);

        ConfigNode[] Draw(int index)
        {
            var rng = new Rng(Settings.Seed, index);
            return [.. Parameters.Select(parameter => parameter.Draw(ref rng))];
        }
    }
}
