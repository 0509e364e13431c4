namespace KoopmanNet.Data;

/// <summary>
/// Yokogawa oscilloscopes and recorders. Each line of the header is a setting with a value for each channel: TraceName
/// names them, HResolution is the step and HOffset the start. The first cell of a row is its time, or is empty.
/// </summary>
internal sealed class Yokogawa(double start, double step) : Dialect
{
    private const string NamesSetting = "TraceName";

    public override char? Separator => ',';

    public static Dialect? Recognise(List<string> lines)
    {
        string[]? Setting(string name) =>
            lines
                .Where(line => line.Contains(name, StringComparison.Ordinal))
                .Select(line => CellText.WithoutEmptyEnd(LineSplitter.Cells(line, ',')))
                .FirstOrDefault(cells => cells.Length > 1 && cells[0] == name);

        if (Setting(NamesSetting) is null || Setting("HResolution") is not { } steps)
            return null;
        double start = Number(Setting("HOffset")?[1]) ?? 0;
        return Number(steps[1]) is > 0 and var step ? new Yokogawa(start, step) : null;
    }

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        long rows = 0;
        while (file.Next())
        {
            if (file.Count < 2 || CellReader.Trim(file.Text).Trim(',').IsEmpty)
                continue;
            if (file[0] is NamesSetting)
            {
                rows = 0;
                yield return new() { Cells = ["Time", .. CellText.WithoutEmptyEnd(file.ToArray()).Skip(1)] };
            }
            else if (file[0] is not [var first, ..] || !char.IsLetter(first))
            {
                yield return new() { Time = file[0].IsEmpty ? start + (rows * step) : null };
                rows++;
            }
        }
    }
}
