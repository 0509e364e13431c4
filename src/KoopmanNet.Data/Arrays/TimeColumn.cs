namespace KoopmanNet.Data;

/// <summary>The times of an array's samples, and what they count.</summary>
internal sealed record TimeColumn(string Name, double[] Values)
{
    private const string FirstMonth = "1970-01-01";

    /// <summary>The <see cref="ColumnNames.TimeUnit"/>.</summary>
    public string? Unit { get; init; }

    /// <summary>The <see cref="ColumnNames.TimeOrigin"/>.</summary>
    public string? Origin { get; init; }

    /// <summary>What the values count, where they are dates by the CF conventions.</summary>
    public CfClock? Clock { get; private init; }

    /// <summary>The times of a variable, in its own unit and from its own origin.</summary>
    public static TimeColumn Of(string name, double[] values, IAttributes? attributes)
    {
        string? units = attributes?.Text("units")?.Trim();
        if (units is null or "" or "1")
            return new(name, values);
        if (CfClock.Parse(new(units, attributes!.Text("calendar"))) is { } clock)
            return Counting(clock, name, values);
        return new(name, values) { Unit = CfClock.ShortUnit(units.Split(' ')[0]) };
    }

    /// <summary>The times of several files in a row, as the first counts them.</summary>
    public static TimeColumn Join(IReadOnlyList<TimeColumn> pieces)
    {
        var first = pieces[0];
        return first with { Values = [.. pieces.SelectMany(piece => piece.CountedBy(first.Clock).Values)] };
    }

    /// <summary>
    /// Dates as a model or an earlier file counts them. With neither, and no step given, monthly dates become months,
    /// since their gaps are uneven in any other unit.
    /// </summary>
    public TimeColumn OnAxisOf(ReadOptions options)
    {
        if (Clock is not { } clock)
            return this;
        var settled = options.Settled;
        bool isMonthly = settled?.Time is null
            ? options is { Dt: null, Resample: null } && clock.AreMonthly(Values)
            : settled.TimeUnit == CalendarUnits.Month;
        if (isMonthly)
            return new(Name, [.. Values.Select(clock.Month)]) { Unit = CalendarUnits.Month, Origin = FirstMonth };
        return CountedBy(settled is null ? null : CfClock.Of(settled));
    }

    private static TimeColumn Counting(CfClock clock, string name, double[] values) =>
        new(name, values)
        {
            Unit = clock.Unit,
            Origin = clock.Origin,
            Clock = clock,
        };

    private TimeColumn CountedBy(CfClock? other)
    {
        if (other is null || Clock is null || other == Clock)
            return this;
        double[] converted = [.. Values.Select(value => Clock.Convert(value, other))];
        return Counting(other, Name, converted);
    }
}
