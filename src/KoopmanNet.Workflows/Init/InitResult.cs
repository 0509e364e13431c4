namespace KoopmanNet.Workflows;

/// <summary>A commented config for a data file, and what was found in the file.</summary>
public sealed class InitResult
{
    internal InitResult(string text, IReadOnlyList<string> findings, IReadOnlyList<string> warnings)
    {
        Text = text;
        Findings = findings;
        Warnings = warnings;
    }

    /// <summary>The config, as YAML.</summary>
    public string Text { get; }

    /// <summary>What the file holds, and the reasons for each guess.</summary>
    public IReadOnlyList<string> Findings { get; }

    /// <summary>What the reader filled in, left out or assumed.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
