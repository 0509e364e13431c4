namespace KoopmanNet.Workflows.Output;

/// <summary>Where the tool writes: results to <see cref="Out"/>, and progress and warnings to <see cref="Error"/>.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isLive = false)
{
    private readonly List<string> warnings = [];

    public TextWriter Out { get; } = output;

    public TextWriter Error { get; } = error;

    /// <summary>Whether a person watches standard error, so that progress can be redrawn in place.</summary>
    public bool IsLive { get; } = isLive;

    /// <summary>Every warning so far.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    public void Say(string line) => Error.WriteLine(line);

    /// <summary>Prints each warning once.</summary>
    public void Warn(params IEnumerable<string> messages)
    {
        lock (warnings)
        {
            foreach (string message in messages.Where(message => !warnings.Contains(message)))
            {
                warnings.Add(message);
                Error.WriteLine($"warning: {message}");
            }
        }
    }

    /// <summary>Prints rows as columns, the first to the left and the others to the right. Nothing is cut or wrapped.</summary>
    public void Table(params IEnumerable<string[]> rows)
    {
        string[][] all = [.. rows];
        int[] widths = [.. all[0].Select((_, column) => all.Max(row => row[column].Length))];
        foreach (string[] row in all)
            Out.WriteLine(
                string.Join(
                        "  ",
                        row.Select(
                            (cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column])
                        )
                    )
                    .TrimEnd()
            );
    }
}
