using System.CommandLine;
using System.Text;
using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman init`.</summary>
internal static class InitCommand
{
    // With fewer rows a network has too little to learn from; with more states a list of them helps nobody.
    private const int FewestNeuralRows = 500,
        MostListedStates = 24;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "A data file." };
        var output = new Option<string?>("--out")
        {
            Description = "Writes the config here rather than to standard output.",
            HelpName = "CONFIG",
        };
        var force = new Option<bool>("--force") { Description = "Replaces the config if it exists." };
        var layout = Arguments.Layout();
        var command = new Command("init", "Write a commented config for a data file.") { file, output, layout, force };
        command.SetAction(args =>
        {
            string? target = args.GetValue(output);
            var paths = FilePatterns.Expand([args.GetRequiredValue(file)], "");
            if (
                target is not null
                && File.Exists(target)
                && (
                    !args.GetValue(force)
                    || paths.Any(path => FilePatterns.Split(path).File == Path.GetFullPath(target))
                )
            )
                throw new KoopmanException(
                    $"{target} exists. Choose another name, or replace an earlier config with --force."
                );
            var given = ModelSettings.Layout(args.GetValue(layout) ?? [], new());
            var survey = new FileSurvey(paths, given.ToOptions());
            string source = Path.GetFullPath(
                paths.Count > 1 ? args.GetRequiredValue(file) : FilePatterns.Split(paths[0]).File
            );
            source = paths.Count > 1 ? FilePatterns.Split(source).File : source;
            // Standard output may be saved in any folder, so only a config of our own placing can have a relative path.
            string train = target is null
                ? source
                : Path.GetRelativePath(Path.GetDirectoryName(Path.GetFullPath(target))!, source);
            string[] found = [.. Describe(survey.Data), .. survey.Findings];
            string text = Compose(
                Settings(survey, given with { Train = [train.Replace(Path.DirectorySeparatorChar, '/')] }),
                found,
                survey.Data
            );
            Array.ForEach(found, terminal.Say);
            terminal.Warn(survey.Data.Warnings);
            if (target is null)
            {
                terminal.Out.Write(text);
                return;
            }
            AtomicFile.WriteText(target, text);
            terminal.Say($"Wrote {target}. Next: koopman train {target}");
        });
        return command;
    }

    private static IEnumerable<string> Describe(Trajectories data)
    {
        var columns = data.Columns;
        yield return $"Found {Wording.Count(Rows(data), "row")} in "
            + $"{Wording.Count(data.Count, "run")}{(columns.Trajectory is { } run ? $", told apart by {Wording.Quote(run)}" : "")}.";
        yield return $"Found {Wording.Count(columns.States.Count, "state")}: {Wording.Names(columns.States)}.";
        yield return columns.Time is not { } time
            ? $"Found no time column, so rows are dt = {data.GivenDt ?? 1:G6} apart."
        : IsEven(data)
            ? $"The index is {Wording.Quote(time)}, with a step of {$"{data.Dt:G6} {columns.TimeUnit}".TrimEnd()}."
        : $"The index is {Wording.Quote(time)}. It is unevenly spaced, which needs the optimized solver.";
    }

    /// <summary>The settings that differ from the defaults. Held-out data that is too short to score is not held out.</summary>
    private static RunConfig Settings(FileSurvey survey, DataConfig given)
    {
        var (data, found) = (survey.Data, survey.Options);
        if (data.All(run => run.Length < 2))
            throw new KoopmanException(
                "No run has two rows, so there are no dynamics to learn. "
                    + "Check the file; if it is laid out otherwise, say how, as in --set data.snapshots_are_columns=true."
            );
        bool wide = Math.Min(Rows(data), data.Columns.States.Count) > Limits.Features;
        var config = new RunConfig
        {
            Data = given with
            {
                Time = found.Time,
                Dt = found.Dt,
                Trajectory = found.Trajectory,
                States = found.States ?? (data.Columns.States.Count <= MostListedStates ? data.Columns.States : null),
                Variable = found.Variable,
                Sheet = found.Sheet,
                SnapshotsAreColumns = found.SnapshotsAreColumns,
                RunLength = found.RunLength,
                DateOrder = found.DateOrder,
            },
            Model =
                !IsEven(data) ? new() { Observables = ObservableKind.Linear, Solver = DmdSolver.Optimized }
                : wide ? new() { Observables = ObservableKind.Linear, Rank = 50 }
                : new() { Observables = Rows(data) < FewestNeuralRows ? ObservableKind.Linear : ObservableKind.Neural },
        };
        try
        {
            Fitter.Resolve(config, data.Split());
            return config;
        }
        catch (KoopmanException)
        {
            return config with { Data = config.Data with { Split = default(SplitSetting) } };
        }
    }

    private static string Compose(RunConfig config, string[] found, Trajectories data)
    {
        var text = new StringBuilder();
        foreach (string line in found.Concat(data.Warnings))
            text.Append("# ").Append(line.ReplaceLineEndings(" ")).Append('\n');
        Section(
            "data",
            config.Data,
            new(),
            ["train"],
            ("validation", "validation.csv"),
            ("test", "test.csv"),
            ("split", "[0.8, 0.1, 0.1]"),
            ("time", "t"),
            ("dt", "0.01"),
            ("trajectory", "run"),
            ("inputs", "[u]"),
            ("every", "10")
        );
        Section("model", config.Model, new(), ["observables", "latent"], ("delays", "2"), ("stable", "true"));
        Section("evaluation", config.Evaluation, new(), [], ("horizon", "50"));
        return text.ToString();

        void Section<T>(
            string name,
            T section,
            T defaults,
            string[] always,
            params (string Key, string Example)[] examples
        )
        {
            text.Append('\n').Append(name).Append(":\n");
            foreach (
                var setting in Setting
                    .Of(typeof(T))
                    .Where(setting => section is not ModelConfig model || setting.AppliesTo(model.Observables))
            )
            {
                object? value = setting.Property.GetValue(section);
                string? line =
                    value is not null
                    && (always.Contains(setting.Key) || !value.Equals(setting.Property.GetValue(defaults)))
                        ? $"{setting.Key}: {ConfigWriter.Flow(setting.Format.Write(value))}"
                        : examples
                            .Where(example => example.Key == setting.Key)
                            .Select(example => $"# {example.Key}: {example.Example}")
                            .FirstOrDefault();
                string choices =
                    value is ObservableKind
                        ? " One of neural, linear, polynomial, rbf and fourier; koopman compare ranks them."
                        : "";
                if (line is not null)
                    text.Append("  ")
                        .Append(line.PadRight(32))
                        .Append("  # ")
                        .Append(setting.Help)
                        .Append(choices)
                        .Append('\n');
            }
        }
    }

    private static long Rows(Trajectories data) => data.Sum(run => (long)run.Length);

    private static bool IsEven(Trajectories data) => data.GivenDt is not null || data.HasCommonGap;
}
