using System.Globalization;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Use;

/// <summary>
/// A model's index as its data writes it: as dates where data.calendar is set, and else as numbers in data.time_unit.
/// </summary>
internal sealed class IndexText
{
    // Unix time in seconds has as many digits as a date with its hour, such as 2024013113.
    private const int UnixDigits = 10;

    private readonly DataConfig layout;
    private readonly DateScale? dates;
    private readonly Unit? writtenUnit;
    private readonly bool fileLacksIndex;
    private bool writesDates;

    /// <param name="model">The model.</param>
    /// <param name="file">The columns of the file whose rows set the times, if there is one.</param>
    /// <param name="dataKeys">The `data` keys that the user gave for that file.</param>
    public IndexText(KoopmanModel model, ColumnNames? file, IReadOnlyList<string> dataKeys)
    {
        layout = ModelSettings.Layout(dataKeys, ModelSettings.Data(model));
        fileLacksIndex = file is { Time: null };
        dates = DateScale.Of(file ?? model.Columns);
        writtenUnit = fileLacksIndex ? null : Durations.Find(layout.TimeUnit);
        writesDates = dates is not null && layout.Calendar is not null;
    }

    /// <summary>The index that a user asks for. Once one is asked for as a date, all are written as dates.</summary>
    public double Parse(string text)
    {
        if (dates is not null && StampOf(text.Trim()) is { } stamp)
        {
            writesDates = true;
            return dates.IndexOf(stamp, text, layout.DateOrder);
        }
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        if (isNumber && double.IsFinite(number))
            return writtenUnit?.ToBase(number) ?? number;
        throw new KoopmanException($"--at has {Wording.Quote(text)}, {WhyNotAnIndex(text)}");
    }

    /// <summary>Refuses an index that has no date, so that a table need not break off at it.</summary>
    public void RequireWritable(double index)
    {
        if (writesDates)
            dates!.Format(index);
    }

    public CsvOutput Write(CsvOutput csv, double index)
    {
        if (writesDates)
            return csv.Text(dates!.Format(index));
        return csv.Number(writtenUnit?.FromBase(index) ?? index);
    }

    private Stamp? StampOf(string text)
    {
        if (Stamp.Parse(text) is { Year: > 0 } stamp)
            return stamp;
        bool mayBeCompact = layout is { Calendar: not null, TimeUnit: null } && text.Length != UnixDigits;
        return mayBeCompact ? CompactDates.Parse(text) : null;
    }

    private string WhyNotAnIndex(string text)
    {
        if (dates is not null)
            return "which is no date and not a finite number. Write it as in --at 2024-01-31,2024-02-01T13:45.";
        if (Stamp.Parse(text.Trim()) is not { Year: > 0 })
            return "which is not a finite number. Write the indexes as in --at 0.5,2.25,-1.";
        return fileLacksIndex
            ? "but the file that the forecast starts from has no dates. Give it the model's time column."
            : "but the model's index is not known to be dates. Give numbers, or train with data.calendar.";
    }
}
