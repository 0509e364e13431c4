using KoopmanNet.Workflows;

namespace KoopmanNet.Cli;

/// <summary>
/// Where the tool writes: results to <see cref="Out"/>, and progress and warnings to <see cref="Error"/>. Neither lets
/// a control character through.
/// </summary>
internal sealed class Terminal : IProgress<WorkflowProgress>
{
    private readonly HashSet<string> warnings = [];
    private readonly ProgressDisplay display;

    /// <param name="output">For results.</param>
    /// <param name="error">For progress and warnings.</param>
    /// <param name="isLive">Whether a person watches <paramref name="error"/>, so that a line can be redrawn.</param>
    public Terminal(TextWriter output, TextWriter error, bool isLive = false)
    {
        Out = new PrintableWriter(output);
        Error = new PrintableWriter(error);
        display = new(error, isLive);
    }

    public static Terminal Silent => new(TextWriter.Null, TextWriter.Null);

    /// <summary>What the tool is sent. Only `control` reads it.</summary>
    public TextReader In { get; init; } = TextReader.Null;

    public TextWriter Out { get; }

    public TextWriter Error { get; }

    public void Say(string line)
    {
        display.Clear();
        Error.WriteLine(line);
    }

    /// <summary>Prints each warning once.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        foreach (string message in messages)
        {
            bool isNew = warnings.Add(message);
            if (isNew)
                Say($"warning: {message}");
        }
    }

    /// <summary>Prints a result, in place of any progress.</summary>
    public void Print(string text)
    {
        display.Clear();
        Out.Write(text);
    }

    public void Report(WorkflowProgress value)
    {
        if (value.Kind == ProgressKind.Work)
            display.Show(value);
        else if (value.Kind == ProgressKind.Warning)
            Warn(value.Message);
        else
            Say(value.Message);
    }
}
