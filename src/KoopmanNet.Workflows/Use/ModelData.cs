using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Use;

/// <summary>
/// Reads a file for a trained model. One of the same type as the training files is taken to be laid out like them,
/// unless `data` keys, given as KEY=VALUE, say otherwise.
/// </summary>
internal static class ModelData
{
    // Stamps of inputs that are off by less than this share of a step only jitter.
    private const double InputSlack = 0.35;

    /// <summary>Runs to be scored, which need their inputs, at the model's own step.</summary>
    public static Trajectories ForScoring(KoopmanModel model, string path, IReadOnlyList<string> dataKeys) =>
        Read(model, path, dataKeys, needsInputs: true, thinsToStep: true);

    /// <summary>Runs to go on from. Every row is kept, since the last one is the start.</summary>
    public static Trajectories ForStarting(KoopmanModel model, string path, IReadOnlyList<string> dataKeys) =>
        Read(model, path, dataKeys, needsInputs: model.InputDelays > 0, thinsToStep: false);

    /// <summary>The inputs of a forecast, as the states of one run or of several. Each row acts on one step.</summary>
    public static Trajectories ForDriving(KoopmanModel model, string path) =>
        ForEachStep(model, path, model.Columns.Inputs);

    /// <summary>Some of the model's columns, as the states of runs that have a row for each step and no gaps.</summary>
    public static Trajectories ForEachStep(KoopmanModel model, string path, IReadOnlyList<string> names)
    {
        var columns = model.Columns with { Inputs = names };
        var data = TrajectoryFile.ReadInputRuns(path, columns, Cleaning(ModelSettings.Data(model)).ToOptions());
        var gaps = data.SelectMany(run => Statistics.Steps(run.T ?? []));
        double[] otherGaps = [.. gaps.Where(gap => Math.Abs(gap - model.Dt) > InputSlack * model.Dt)];
        if (otherGaps.Length == 0)
            return data;
        string warning =
            $"Each row of {path} acts on one step of {model.Dt:G6}, but its index has other gaps: "
            + $"{otherGaps.Length} of them, the first of {otherGaps[0]:G6}. Give a row for each step.";
        return new(data, data.GivenDt, data.Columns) { Warnings = [.. data.Warnings, warning] };
    }

    private static Trajectories Read(
        KoopmanModel model,
        string path,
        IReadOnlyList<string> dataKeys,
        bool needsInputs,
        bool thinsToStep
    )
    {
        var layout = TrainingLayout(model, path);
        var files = FilePatterns.Expand([path], "");
        bool hasIndex = model.Columns.Time is not null;

        // An index shows for itself whether the file is as fine as the training files were before they were thinned.
        var data = ReadAs(hasIndex ? layout with { Every = null } : layout);
        bool isEveryGiven = ConfigFile.Override(new MapNode([], "--set"), dataKeys).Find("data.every") is not null;
        if (layout.Every is not (> 1 and var every) || isEveryGiven)
            return data;
        if (!hasIndex)
        {
            string warning =
                $"One row in {every} of {path} is used, as in training. To use each row, add --set data.every=1.";
            return new(data, data.GivenDt, data.Columns) { Warnings = [.. data.Warnings, warning] };
        }
        bool isUnthinned = data.CommonGap is { } gap && Math.Round(model.Dt / gap) == every;
        return thinsToStep && isUnthinned ? ReadAs(layout) : data;

        Trajectories ReadAs(DataConfig config)
        {
            var options = ModelSettings.Layout(dataKeys, config).ToOptions();
            return DataLoader.ReadFor(files, model.Columns, model.Dt, options, needsInputs);
        }
    }

    private static DataConfig TrainingLayout(KoopmanModel model, string path)
    {
        var trained = ModelSettings.Data(model);
        string extension = Path.GetExtension(FilePatterns.Split(path).File);
        var trainedExtensions = (trained.Train ?? []).Select(file => Path.GetExtension(file));
        bool isAlike = trainedExtensions.Contains(extension, StringComparer.OrdinalIgnoreCase);
        return isAlike ? trained : Cleaning(trained);
    }

    /// <summary>The keys that say what the values mean, whatever the type of the file.</summary>
    private static DataConfig Cleaning(DataConfig trained) =>
        new()
        {
            DateOrder = trained.DateOrder,
            Calendar = trained.Calendar,
            TimeUnit = trained.TimeUnit,
            Missing = trained.Missing,
            SkipEvents = trained.SkipEvents,
            Tag = trained.Tag,
            Value = trained.Value,
            Resample = trained.Resample,
        };
}
