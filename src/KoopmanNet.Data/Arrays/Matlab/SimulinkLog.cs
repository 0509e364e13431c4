namespace KoopmanNet.Data;

/// <summary>
/// Recognises Simulink's "Structure With Time": a struct with the fields time and signals, where each element of
/// signals has the values of one signal. Unlike the elements of other struct arrays, those are channels and not runs.
/// </summary>
internal static class SimulinkLog
{
    private const string Values = ".signals.values";

    /// <summary>Gives each signal a name of its own, a row for each sample, and its times.</summary>
    public static void Recognise(Catalogue catalogue)
    {
        var times = catalogue
            .Arrays.Where(array => array.IsNumeric && array.Label.EndsWith(".time", StringComparison.Ordinal))
            .ToLookup(array => array.Label);
        catalogue.Replace(array => IsSignal(array) ? AsSignal(array, times) : array);
    }

    /// <summary>Whether two signals were logged at the same times.</summary>
    public static bool AreSimultaneous(StoredArray signal, StoredArray other, string file)
    {
        double[] TimesOf(StoredArray array) => ArraySnapshots.Load(array.Times!, file);
        return signal.Times == other.Times
            || (signal.Times!.Count == other.Times!.Count && TimesOf(signal).SequenceEqual(TimesOf(other)));
    }

    /// <summary>Refuses signals that would be laid side by side though they were logged at different times.</summary>
    public static void RequireSimultaneous(List<Variable> variables, string file)
    {
        StoredArray[] signals =
        [
            .. variables.Select(variable => variable.First).Where(array => array.Times is not null),
        ];
        if (Array.Find(signals, signal => !AreSimultaneous(signals[0], signal, file)) is not { } other)
            return;
        throw new KoopmanException(
            $"In {file}, {Wording.Quote(signals[0].Variable)} and {Wording.Quote(other.Variable)} were logged at "
                + "different times. List in data.states those that share their times, or log them with one sample time."
        );
    }

    private static bool IsSignal(StoredArray array) =>
        array.IsNumeric && array.Variable.EndsWith(Values, StringComparison.Ordinal);

    private static StoredArray AsSignal(StoredArray array, ILookup<string, StoredArray> allTimes)
    {
        string log = array.Label[..array.Label.LastIndexOf(".signals", StringComparison.Ordinal)];
        var times = allTimes[log + ".time"].FirstOrDefault();
        var signal = array with { Variable = SignalName(array, log), Times = times };

        // A signal that is a matrix has time as its last axis. Its column-major numbers are then row after row.
        if (array.Shape is [var rows, var columns, var samples] && (times is null || times.Count == samples))
            return signal with { Shape = [samples, rows * columns], ColumnMajor = false };
        return signal;
    }

    /// <summary>Version 5 labels an element "signals(2).values", and version 7.3 "signals.values{2}".</summary>
    private static string SignalName(StoredArray array, string log)
    {
        string number = string.Concat(array.Label[log.Length..].Where(char.IsAsciiDigit));
        return number.Length == 0 ? array.Variable : $"{array.Variable[..^Values.Length]}.signals({number}).values";
    }
}
