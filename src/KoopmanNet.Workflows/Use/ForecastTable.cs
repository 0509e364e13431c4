using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Use;

/// <summary>Forecasts as CSV: the run if there is need of one, the time, the states, and any intervals.</summary>
internal sealed class ForecastTable
{
    private readonly CsvOutput csv;
    private readonly IReadOnlyList<string> states;
    private readonly string? runColumn;
    private readonly string timeColumn;
    private readonly bool hasIntervals;

    /// <param name="output">Takes the text.</param>
    /// <param name="model">The model's columns.</param>
    /// <param name="file">Those of the file that the forecasts start from, if there is one.</param>
    /// <param name="runs">The number of forecasts.</param>
    /// <param name="hasIntervals">Whether each state has a lower and an upper end.</param>
    public ForecastTable(TextWriter output, ColumnNames model, ColumnNames? file, int runs, bool hasIntervals)
    {
        csv = new(output);
        states = model.States;
        runColumn = file?.Trajectory ?? (runs > 1 ? Unused("run") : null);
        timeColumn = model.Time ?? file?.Time ?? Unused("t");
        this.hasIntervals = hasIntervals;
    }

    /// <summary>Writes the times.</summary>
    public required IndexText Index { get; init; }

    public void WriteHeader()
    {
        if (runColumn is not null)
            csv.Text(runColumn);
        var ends = hasIntervals ? states.SelectMany(name => new[] { name + "_lower", name + "_upper" }) : [];
        csv.Row([timeColumn, .. states, .. ends]);
    }

    public void WriteRows(string run, Forecast forecast)
    {
        var values = Blas.Flatten<double>(forecast.States);
        for (int row = 0; row < forecast.Times.Count; row++)
        {
            StartRow(run, forecast.Times[row], values.Slice(row * states.Count, states.Count));
            if (forecast is { Lower: { } lower, Upper: { } upper })
            {
                for (int channel = 0; channel < states.Count; channel++)
                    csv.Number(lower[row, channel]).Number(upper[row, channel]);
            }
            csv.EndRow();
        }
    }

    private CsvOutput StartRow(string run, double time, ReadOnlySpan<double> values)
    {
        if (runColumn is not null)
            csv.Text(run);
        return Index.Write(csv, time).Numbers(values);
    }

    private string Unused(string name) =>
        states.Contains(name, StringComparer.OrdinalIgnoreCase) ? Unused(name + "_index") : name;
}
