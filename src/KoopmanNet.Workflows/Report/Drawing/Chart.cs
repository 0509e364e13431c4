using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Report;

/// <summary>One picture of the page, and one SVG file: charts in rows, under a legend of their named series.</summary>
/// <param name="Name">The file's name, without its extension.</param>
/// <param name="Caption">What it shows, and how to read it.</param>
/// <param name="Charts">One or more.</param>
internal sealed record Figure(string Name, string Caption, params IReadOnlyList<Chart> Charts)
{
    /// <summary>The charts in a row. The default is up to three, but four make a square.</summary>
    public int Columns { get; init; } = Charts.Count == 4 ? 2 : Math.Min(Charts.Count, 3);

    /// <summary>The height of a row in pixels. The default suits the number of columns.</summary>
    public int? RowHeight { get; init; }

    /// <summary>
    /// Whether its charts share one x axis, and so stand in one wide column with their frames in line.
    /// </summary>
    public bool IsStack { get; init; }
}

/// <summary>
/// Series on one pair of axes. A point that is not finite, or not positive on a log axis, leaves a gap.
/// </summary>
internal sealed record Chart(Axis X, Axis Y, params IReadOnlyList<Series> Series)
{
    public string? Title { get; init; }

    /// <summary>A heat map that fills the ranges of both axes. Its first row is the lowest, and NaN is blank.</summary>
    public double[,]? Heat { get; init; }

    /// <summary>The colour bar, for <see cref="Heat"/> and for <see cref="Series.Values"/>.</summary>
    public Axis? Colour { get; init; }

    /// <summary>Whether the colours run from blue through white to red, and not from dark to light.</summary>
    public bool IsSigned { get; init; }

    /// <summary>The plot's width over its height, where that must be kept.</summary>
    public double? Aspect { get; init; }
}

/// <summary>An axis. Its label is plain text, whatever it holds.</summary>
internal sealed record Axis(string Label)
{
    public bool IsLog { get; init; }

    /// <summary>Whether ticks stand at whole numbers only.</summary>
    public bool IsWhole { get; init; }

    /// <summary>Labels the values as dates, in place of numbers.</summary>
    public DateScale? Dates { get; init; }

    /// <summary>The default holds the data, with a margin.</summary>
    public (double Low, double High)? Range { get; init; }

    /// <summary>Labels for the values 0, 1 and so on, in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }
}
