namespace KoopmanNet;

/// <summary>What a model expects.</summary>
public sealed class Forecast
{
    internal Forecast(double[] times, double[,] states, IReadOnlyList<string> warnings)
    {
        Times = times;
        States = states;
        Warnings = warnings;
    }

    /// <summary>The index of each row.</summary>
    public IReadOnlyList<double> Times { get; }

    /// <summary>A row for each index, and a column for each channel.</summary>
    public double[,] States { get; }

    /// <summary>The lower end of each state's interval or band, if the options asked for one.</summary>
    public double[,]? Lower { get; internal init; }

    /// <summary>The upper end of each state's interval or band, if the options asked for one.</summary>
    public double[,]? Upper { get; internal init; }

    /// <summary>Reasons to doubt this forecast.</summary>
    public IReadOnlyList<string> Warnings { get; }
}

/// <summary>Where a forecast starts, and what drives it.</summary>
public sealed record ForecastOptions
{
    /// <summary>The index of the starting state's newest row.</summary>
    public double StartTime { get; init; }

    /// <summary>
    /// For a model with inputs: the rows that act on steps 1, 2 and so on. Rows beyond the last step are ignored.
    /// </summary>
    public double[,]? Inputs { get; init; }

    /// <summary>
    /// Decodes and encodes again after this many steps; 0 never does. Left unset, the model's own
    /// <see cref="KoopmanModel.ReencodeEvery"/> holds.
    /// </summary>
    public int ReencodeEvery
    {
        get => AskedReencoding ?? 0;
        init => AskedReencoding = value;
    }

    /// <summary>Null where <see cref="ReencodeEvery"/> is unset.</summary>
    internal int? AskedReencoding { get; init; }

    /// <summary>Also gives the range of the forecasts of the model's bags. See <see cref="Bagging.Add"/>.</summary>
    public bool Intervals { get; init; }

    /// <summary>Instead gives bands that are to hold the measurements. See <see cref="ForecastBands"/>.</summary>
    public bool Bands { get; init; }
}
