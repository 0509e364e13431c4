namespace KoopmanNet.Data;

/// <summary>
/// LabVIEW's .lvm: a file header, then segments. A segment may have a header of its own, with the start X0 and the
/// step Delta_X of each channel. The times are in one column X_Value, in one for each channel, or left empty.
/// </summary>
internal sealed class LabView(char separator) : Dialect
{
    private const string Signature = "LabVIEW Measurement";
    private const string TimeName = "X_Value";

    public override char? Separator => separator;

    public static Dialect? Recognise(List<string> lines)
    {
        var first = CellReader.Trim(lines[0]);
        if (!first.StartsWith(Signature))
            return null;
        // The second line is a setting and its value.
        string setting = lines.ElementAtOrDefault(1) ?? "";
        int end = setting.AsSpan().IndexOfAny("\t,;");
        return new LabView(end < 0 ? '\t' : setting[end]);
    }

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        var segment = new Segment(name);
        string[]? names = null;
        while (file.Next())
        {
            if (file.Count == 0)
                continue;
            if (file[0] is TimeName)
            {
                string[] own = segment.Begin(file);
                if (names is null)
                    yield return new() { Cells = own };
                else if (!own.SequenceEqual(names))
                    throw OtherChannels(file.Line, name);
                names = own;
            }
            else if (file[0] is [var first, ..] && (char.IsLetter(first) || first == '*'))
            {
                segment.ReadSetting(file);
            }
            else if (names is not null && !CellReader.Trim(file.Text).Trim(separator).IsEmpty)
            {
                yield return segment.NextRow(file);
            }
        }
    }

    private static KoopmanException OtherChannels(long line, string name) =>
        new(
            $"The segment at line {line} of {name} has other channels than the first. "
                + "Save each set of channels in a file of its own."
        );

    /// <summary>What the latest headers say, and how many rows have come since.</summary>
    private sealed class Segment(string name)
    {
        private int[] columns = [];
        private double start;
        private double? step;
        private long rows;
        private bool hasDecimalComma;

        public void ReadSetting(CellReader file)
        {
            string[] values = [.. file.ToArray().Skip(1).Where(cell => cell.Length > 0)];
            if (values.Length == 0)
                return;
            if (file[0] is "Decimal_Separator")
                hasDecimalComma = values[0] == ",";
            else if (file[0] is "X0")
                start = Number(values[0]) ?? 0;
            else if (file[0] is "Delta_X")
                step = SharedStep(values, file.Line);
        }

        /// <summary>The names in a row of them, without the comment and the later columns of times.</summary>
        public string[] Begin(CellReader file)
        {
            string[] cells = CellText.WithoutEmptyEnd(file.ToArray());
            columns = [0, .. Enumerable.Range(0, cells.Length).Where(at => cells[at] is not (TimeName or "Comment"))];
            rows = 0;
            return [.. columns.Select(column => cells[column])];
        }

        public DialectRow NextRow(CellReader file)
        {
            double? time = file[0].IsEmpty ? start + (rows * (step ?? throw NoStep())) : null;
            rows++;
            return new()
            {
                Columns = columns,
                Time = time,
                HasDecimalComma = hasDecimalComma,
            };
        }

        private double? SharedStep(string[] values, long line)
        {
            hasDecimalComma |= values[0].Contains(',');
            if (values.All(value => Number(value) == Number(values[0])))
                return Number(values[0]) is > 0 and var positive ? positive : null;
            throw new KoopmanException(
                $"The channels of {name} have different steps, at line {line}, so a row is not one time. "
                    + "Resample them to one rate in LabVIEW, or save them as rows of time, tag and value."
            );
        }

        private KoopmanException NoStep() =>
            new($"{name} has no times, and no Delta_X above 0 in its header. Save it with an X column.");
    }
}
