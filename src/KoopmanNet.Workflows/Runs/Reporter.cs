using KoopmanNet.Training;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Passes a workflow's news on to its caller, from any thread, and keeps its warnings.</summary>
internal sealed class Reporter(IProgress<WorkflowProgress>? listener = null) : IProgress<TrainingProgress>
{
    private readonly Lock turn = new();
    private readonly List<string> warnings = [];

    /// <summary>Every warning so far.</summary>
    public IReadOnlyList<string> Warnings
    {
        get
        {
            lock (turn)
                return [.. warnings];
        }
    }

    public void Notice(string message) => Send(new(ProgressKind.Notice, message));

    /// <summary>Passes each warning on once.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        lock (turn)
        {
            foreach (string message in messages.Where(message => !warnings.Contains(message)))
            {
                warnings.Add(message);
                Send(new(ProgressKind.Warning, message));
            }
        }
    }

    /// <summary>
    /// Tells how far some work has come. Keep its name the same, so that the time left can be estimated.
    /// </summary>
    /// <param name="name">Such as "Choosing the delays".</param>
    /// <param name="share">From 0 to 1, or null where it is not known.</param>
    public void Work(string name, double? share) => Send(new(ProgressKind.Work, name) { Share = share });

    public void Report(TrainingProgress value) =>
        Send(
            new(ProgressKind.Work, "Training")
            {
                Share = (double)value.Step / Math.Max(1, value.Steps),
                Training = value,
            }
        );

    private void Send(WorkflowProgress progress)
    {
        lock (turn)
            listener?.Report(progress);
    }
}
