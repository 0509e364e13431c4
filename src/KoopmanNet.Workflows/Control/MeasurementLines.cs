using KoopmanNet.Data;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Control;

/// <summary>
/// Reads a model's states from lines of CSV, one line at a time. A loop must go on, so what cannot be read is missing.
/// </summary>
internal sealed class MeasurementLines
{
    private static readonly char[] Separators = [',', ';', '\t', '|', LineSplitter.WhiteSpace];

    private readonly LineSplitter splitter;
    private readonly int width;
    private readonly int[] columns;
    private readonly double[] missingCodes;

    // A comma that parts no cells is a decimal mark.
    private readonly bool takesDecimalComma;

    /// <exception cref="KoopmanException">The header lacks a state, or has one twice.</exception>
    public MeasurementLines(string header, KoopmanModel model)
    {
        header = header.TrimStart('\uFEFF', '#', ' ');
        var states = model.Columns.States;
        char separator = Separators.MaxBy(candidate =>
            Find(states, header, candidate).Count(found => found is [_, ..])
        );
        splitter = new(separator);
        width = LineSplitter.Cells(header, separator).Length;
        columns = [.. states.Zip(Find(states, header, separator), OnlyColumn)];
        takesDecimalComma = separator != ',';
        missingCodes = [.. (ModelSettings.Data(model).Missing ?? []).Select(code => code.Number).OfType<double>()];

        int OnlyColumn(string state, IReadOnlyList<int> found) =>
            found is [var column]
                ? column
                : throw new KoopmanException(
                    $"The first line of the measurements is {Wording.Quote(header)}, which has "
                        + $"{(found is [] ? "no column" : "several columns")} {Wording.Quote(state)}. "
                        + $"Start with a header that names each state once: {Wording.List(states)}."
                );
    }

    /// <summary>Writes the states, with NaN for those that are missing.</summary>
    /// <returns>What was wrong with the line, or null. To say that a value is missing is not wrong.</returns>
    public string? Read(string line, Span<double> states)
    {
        states.Fill(double.NaN);
        if (string.IsNullOrWhiteSpace(line))
            return null;
        splitter.Split(line);
        if (!HasWidthOfHeader())
            return $"it has {Wording.Count(splitter.Count, "cell")}, and the header has {width}";

        string? fault = null;
        for (int state = 0; state < states.Length; state++)
        {
            var cell = splitter[columns[state]];
            if (TryParse(cell, out double value))
                states[state] = missingCodes.Contains(value) ? double.NaN : value;
            else if (!NumberText.IsMissing(cell))
                fault ??= $"{Wording.Quote(cell)} is not a number";
        }
        return fault;
    }

    private static IEnumerable<IReadOnlyList<int>> Find(IReadOnlyList<string> states, string header, char separator)
    {
        string[] names = [.. LineSplitter.Cells(header, separator).Select(cell => $"{CsvOutput.Unescape(cell)}")];
        return states.Select(new NameIndex(names).Find);
    }

    /// <summary>Empty cells may follow. Any other difference may have moved the values to the wrong columns.</summary>
    private bool HasWidthOfHeader()
    {
        for (int cell = width; cell < splitter.Count; cell++)
        {
            if (!splitter[cell].IsEmpty)
                return false;
        }
        return splitter.Count >= width;
    }

    private bool TryParse(ReadOnlySpan<char> cell, out double value)
    {
        bool hasDecimalComma = takesDecimalComma && cell.LastIndexOf(',') > cell.LastIndexOf('.');
        return NumberText.TryParse(cell, hasDecimalComma ? ',' : '.', out value);
    }
}
