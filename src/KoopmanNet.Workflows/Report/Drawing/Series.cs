namespace KoopmanNet.Workflows.Report;

/// <summary>How the points of a series are joined.</summary>
internal enum Stroke
{
    Solid,
    Dashed,
    Dotted,
    None,
}

/// <summary>What is drawn at each point of a series.</summary>
internal enum Mark
{
    None,
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
    Ring,
}

/// <summary>A line, some points, or both.</summary>
internal sealed record Series(IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>Its entry in the legend, if it has one.</summary>
    public string? Name { get; init; }

    public string Colour { get; init; } = Palette.Blue;

    public Stroke Stroke { get; init; }

    public Mark Mark { get; init; }

    public float Width { get; init; } = 1.8f;

    public float MarkSize { get; init; } = 8;

    /// <summary>Colours each point by the chart's colour bar.</summary>
    public IReadOnlyList<double>? Values { get; init; }

    /// <summary>Shades the band from <see cref="Y"/> up to these values, in place of a line.</summary>
    public IReadOnlyList<double>? Upper { get; init; }

    /// <summary>Whether it may run off the chart, so that the axes need not hold it.</summary>
    public bool MayLeaveChart { get; init; }
}
