using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>
/// The trials of a config. They follow from it alone, so every rank and every resumed run has the same.
/// </summary>
internal sealed class SweepPlan
{
    public const int MostTrials = 100_000;

    private const int UsualTrials = 20;
    private const int FewestSteps = 100;
    private const int MostWorkers = 1024;

    /// <param name="file">The config.</param>
    /// <param name="options">They may hold the data.</param>
    public SweepPlan(ConfigFile file, WorkflowOptions? options = null)
    {
        File = file;
        Settings = Validated(file.Config.Sweep);
        Parameters = [.. Parameter.Read(Settings.Parameters!)];
        if (Parameters.GroupBy(parameter => parameter.Key).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new KoopmanException($"{twice.Last().Place}: {twice.Key} is swept twice. Keep one.");
        Trials = [.. Combinations().Select(MakeTrial)];
        Halvings = Settings.Halving ? CountHalvings() : 0;

        Trial MakeTrial(ConfigNode[] values, int index)
        {
            var config = Apply(values).Config with { Sweep = null, Compare = null };
            return new(index + 1, values, Label(values), DataInMemory.AddTo(config, options));
        }
    }

    public ConfigFile File { get; }

    public SweepConfig Settings { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public IReadOnlyList<Trial> Trials { get; }

    /// <summary>The rounds of shortened training before the full one.</summary>
    public int Halvings { get; }

    /// <summary>The trial that asks the most of the data. Data that is opened for it suits all the others.</summary>
    public RunConfig Strictest => field ??= Trials.Select(trial => trial.Config).MaxBy(Demands)!;

    /// <summary>The config as a file that repeats the sweep from any folder.</summary>
    public string ToYaml()
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(File.Path))!;
        var parameters = new MapNode([.. Parameters.Select(parameter => parameter.ToEntry(folder))], File.Path);
        return ConfigWriter.ToYaml(File.Config with { Sweep = Settings with { Parameters = parameters } });
    }

    public IEnumerable<string> Warnings()
    {
        if (Settings.Trials > Trials.Count)
            yield return $"The parameters allow only {Trials.Count} different trials, not {Settings.Trials}.";
        if (Settings.Halving && Halvings == 0)
        {
            yield return $"sweep.halving has no effect: it needs {Settings.HalvingFactor} neural trials or more, "
                + $"each of at least {FewestSteps * (long)Settings.HalvingFactor} steps.";
        }
        foreach (var (key, _, _, _) in Parameters.Where(parameter => parameter.Choices is not [_]))
        {
            if (key.Split('.')[0] is "data" or "evaluation" && key is not "evaluation.reencode_every")
                yield return $"{key} can change what is scored, so the trials may not be ranked like for like.";
            else if (!Trials.Any(trial => Matters(key, trial.Config.Model.Observables)))
                yield return $"{key} has no effect with the observables of these trials.";
        }
    }

    /// <summary>The config file with a trial's values, which knows where each was written.</summary>
    public ConfigFile Apply(ConfigNode[] values) =>
        File.With(Parameters.SelectMany((parameter, i) => parameter.Settings(values[i])));

    /// <summary>A trial's steps in a round, counted from 0.</summary>
    public int Steps(Trial trial, int round) => (int)(trial.Steps / Math.Pow(Settings.HalvingFactor, Halvings - round));

    /// <summary>How many trials a rank runs at once.</summary>
    public int Workers(Ranks ranks)
    {
        int threadsEach = Math.Max(1, Trials.Max(trial => trial.Config.Training.Threads) ?? 1);
        int trialsEach = (Trials.Count + ranks.Count - 1) / ranks.Count;
        return Math.Clamp(Settings.Workers ?? (ranks.Cores / threadsEach), 1, trialsEach);
    }

    private static SweepConfig Validated(SweepConfig? settings)
    {
        KoopmanException.Require(
            settings?.Parameters is { Entries.Count: > 0 },
            "sweep",
            "There is nothing to search. "
                + "Under 'sweep:', add keys and their values, as in 'parameters: {model.latent: [4, 8, 16]}'."
        );
        KoopmanException.Require(
            settings!.Trials is null or (>= 1 and <= MostTrials),
            "sweep.trials",
            $"There are {settings.Trials} trials, but there must be from 1 to {MostTrials}."
        );
        KoopmanException.Require(
            settings.HalvingFactor >= 2,
            "sweep.halving_factor",
            $"The halving factor is {settings.HalvingFactor}, but must be 2 or more."
        );
        KoopmanException.Require(
            settings.Workers is null or (>= 1 and <= MostWorkers),
            "sweep.workers",
            $"There are {settings.Workers} workers, but there must be from 1 to {MostWorkers}."
        );
        return settings;
    }

    /// <summary>
    /// A network needs windows of the training data too. A linear fit loads wide data that others stream.
    /// </summary>
    private static (bool IsNeural, bool NeedsMemory, bool IsLinear) Demands(RunConfig config) =>
        (
            config.Model.Observables == ObservableKind.Neural,
            DatasetChoice.Obstacle(config) is not null,
            config.Model.Observables == ObservableKind.Linear
        );

    private static bool Matters(string key, ObservableKind kind) =>
        key.Split('.') switch
        {
            ["model", var name] => Setting.Of(typeof(ModelConfig)).First(known => known.Key == name).AppliesTo(kind),
            ["training", "seed"] => kind is ObservableKind.Neural or ObservableKind.Rbf or ObservableKind.Fourier,
            ["training", _] => kind is ObservableKind.Neural,
            _ => true,
        };

    /// <summary>As many as leave the last round a trial, and the first round enough steps to judge by.</summary>
    private int CountHalvings()
    {
        int[] steps = [.. Trials.Select(trial => trial.Steps).Where(count => count > 0)];
        int halvings = 0;
        long ratio = Settings.HalvingFactor;
        while (ratio <= steps.Length && steps.Min() / ratio >= FewestSteps)
        {
            halvings++;
            ratio *= Settings.HalvingFactor;
        }
        return halvings;
    }

    private string Label(ConfigNode[] values)
    {
        var settings = Parameters.Select((parameter, i) => $"{parameter.Key}={Parameter.Text(values[i])}");
        return string.Join(' ', settings.Order(StringComparer.Ordinal));
    }

    /// <summary>The whole grid, unless there is a range or fewer trials are asked for.</summary>
    private IEnumerable<ConfigNode[]> Combinations()
    {
        double gridSize = 1;
        foreach (var parameter in Parameters)
            gridSize *= parameter.Choices?.Count ?? double.PositiveInfinity;
        if (double.IsInfinity(gridSize) || Settings.Trials < gridSize)
            return Draws(Settings.Trials ?? UsualTrials);
        KoopmanException.Require(
            gridSize <= MostTrials,
            "sweep.parameters",
            $"The grid has {gridSize:G7} trials, and the limit is {MostTrials}. "
                + "Shorten the lists, or draw some with sweep.trials."
        );
        return Grid();
    }

    private List<ConfigNode[]> Grid()
    {
        List<ConfigNode[]> rows = [Array.Empty<ConfigNode>()];
        foreach (var parameter in Parameters)
            rows = [.. rows.SelectMany(_ => parameter.Choices!, (row, value) => (ConfigNode[])[.. row, value])];
        return rows;
    }

    /// <summary>
    /// Distinct draws. More of them start with the same ones, so a sweep can be resumed with more trials.
    /// </summary>
    private IEnumerable<ConfigNode[]> Draws(int count)
    {
        int attempts = 1000 + (20 * count);
        return Enumerable.Range(0, attempts).Select(Draw).DistinctBy(Label).Take(count);

        ConfigNode[] Draw(int index)
        {
            var rng = new Rng(Settings.Seed, index);
            return [.. Parameters.Select(parameter => parameter.Draw(ref rng))];
        }
    }
}
