using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Sweep;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman sweep`.</summary>
internal static class SweepCommand
{
    public static Command Create(Terminal terminal, Interruption interruption, Job job)
    {
        var (config, output, set, force) = (Arguments.Config(), Arguments.Folder(), Arguments.Set(), Arguments.Force());
        var resume = new Option<bool>("--resume")
        {
            Description = "Runs only the trials that the folder does not hold yet.",
        };
        var command = new Command("sweep", "Search the settings in a config's sweep section, and keep the best model.")
        {
            config,
            output,
            set,
            resume,
            force,
        };
        command.SetAction(args =>
        {
            var file = ConfigFile.Load(args.GetRequiredValue(config), args.GetValue(set));
            var plan = file.Locating(() => new SweepPlan(file));
            var ranks = job.Join(file.Config, interruption.Token);
            using var folder = ranks.IsFirst
                ? RunFolder.Open(
                    args.GetValue(output),
                    RunKind.Sweep,
                    file,
                    args.GetValue(force),
                    args.GetValue(resume),
                    plan.Trials.SelectMany(trial => trial.Config.Data.AllPaths()).Distinct()
                )
                : null;
            folder?.RequireRoomForRun(SweepFiles.Best, isOwn: args.GetValue(resume) && folder.Holds(RunFolder.Config));
            using var best = folder?.OpenWithin(SweepFiles.Best);
            var runner = new TrialRunner(plan, ranks.Memory);
            terminal.Warn(plan.Warnings());
            // A fault in data that all the trials share is the config's, and ends the sweep before it starts.
            if (file.Locating(runner.SharedData) is { } data)
            {
                terminal.Warn(data.Warnings);
                terminal.Say(data.Describe());
            }
            using var pool = new TrialPool(ranks, plan.Workers(ranks), runner.Run, interruption.Defer());
            if (folder is null)
            {
                pool.Serve();
                return ExitCode.Done;
            }
            terminal.Say(
                $"Sweep: {Wording.Count(plan.Trials.Count, "trial")}, {pool.Size} at a time"
                    + $"{(ranks.Count > 1 ? $" on {ranks.Count} ranks" : "")}, into {folder.Path}."
            );
            return new SweepRun(plan, runner, folder, best!, terminal).Lead(pool, args.GetValue(resume));
        });
        return command;
    }
}
