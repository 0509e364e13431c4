using System.Diagnostics;
using KoopmanNet.Training;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli;

/// <summary>Shows long work: one line that is redrawn in a terminal, and about ten plain lines in a log.</summary>
internal sealed class ProgressDisplay(TextWriter error, bool isLive)
{
    private const string EraseLine = "\r\e[K";
    private const int BarWidth = 12;

    // Work that ends sooner is not worth a line, and a log is never silent for longer than the other.
    private static readonly TimeSpan Brief = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongSilence = TimeSpan.FromMinutes(1);

    private readonly Stopwatch sinceStart = new();
    private readonly Stopwatch sinceLine = new();
    private WorkflowProgress? latest;
    private double firstShare;
    private int tenthsLogged;
    private bool isDrawn;

    public void Show(WorkflowProgress work)
    {
        if (work.Message != latest?.Message || work.Share < latest.Share)
            Start(work);
        latest = work;
        if (work.Training is null && sinceStart.Elapsed < Brief)
            return;
        if (isLive)
            Draw(work);
        else
            Log(work);
    }

    /// <summary>Makes room for other text.</summary>
    public void Clear()
    {
        if (isDrawn)
            error.Write(EraseLine);
        isDrawn = false;

        // Work of unknown length cannot show that it has ended, so the next of its name starts afresh.
        if (latest is { Share: null })
            latest = null;
    }

    private void Start(WorkflowProgress work)
    {
        firstShare = work.Share ?? 0;
        tenthsLogged = -1;
        sinceStart.Restart();
        sinceLine.Restart();
        if (isLive || work.Training is not { } training)
            return;
        string engine = training.Engine.ToString().ToLowerInvariant();
        string resumed = training.Step > 0 ? $", resumed at step {training.Step}" : "";
        error.WriteLine($"Training {training.Steps} steps on the {engine} engine{resumed}.");
    }

    private void Draw(WorkflowProgress work)
    {
        string line = work.Training is { } training ? ShortLosses(training) : work.Message;
        if (work.Share is { } share)
        {
            string bar = new string('━', (int)(BarWidth * Math.Clamp(share, 0, 1))).PadRight(BarWidth, '─');
            line = $"{bar} {100 * share, 3:F0}% {line}";
        }
        // A line that wraps cannot be erased.
        int width = Console.WindowWidth > 0 ? Console.WindowWidth - 1 : 79;
        line = $"{line} {Time(work)}";
        error.Write(EraseLine + line[..Math.Min(line.Length, width)]);
        isDrawn = true;
    }

    private void Log(WorkflowProgress work)
    {
        // A training has new losses only at a validation.
        if (work.Training is { } between && between.Latest.Step != between.Step)
            return;
        int tenths = (int)((10 * (work.Share ?? 0)) + 1e-9);
        bool hasAdvanced = tenths > tenthsLogged && (work.Training is not null || sinceLine.Elapsed >= Brief);
        if (!hasAdvanced && sinceLine.Elapsed < LongSilence)
            return;
        tenthsLogged = tenths;
        sinceLine.Restart();
        string percent = work.Share is { } share ? $": {100 * share:F0}%" : "";
        string line = work.Training is { } training ? Losses(training) : work.Message + percent;
        error.WriteLine($"{line}  {Time(work)}".TrimEnd());
    }

    /// <summary>The time that is left at the pace so far, or the time spent where the share is not known.</summary>
    private string Time(WorkflowProgress work)
    {
        if (work.Share is not { } share)
            return $"{WorkflowProgress.Describe(sinceStart.Elapsed)} so far";
        if (share <= firstShare)
            return "";
        return $"{WorkflowProgress.Describe(sinceStart.Elapsed * ((1 - share) / (share - firstShare)))} left";
    }

    private static string ShortLosses(TrainingProgress training)
    {
        var (reconstruction, linearity, prediction) = training.Latest.Train;
        return $"rec {reconstruction:0.0e0} lin {linearity:0.0e0} pred {prediction:0.0e0} "
            + $"best {training.Best.Mse:0.0e0}";
    }

    private static string Losses(TrainingProgress training)
    {
        var (reconstruction, linearity, prediction) = training.Latest.Train;
        string part = training.Latest.Validation is null ? "training" : "validation";
        return $"step {training.Step}/{training.Steps}  reconstruction {Loss(reconstruction)}  "
            + $"linearity {Loss(linearity)}  prediction {Loss(prediction)}  {part} mse {Loss(training.Latest.Mse)}";

        static string Loss(double value) => double.IsFinite(value) ? $"{value:0.00e+00}" : "diverged";
    }
}
