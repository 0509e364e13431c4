namespace KoopmanNet.Data;

/// <summary>Finds a trained model's columns in a table: by name, or by position where the table has no names.</summary>
/// <param name="options">Holds the model's names.</param>
/// <param name="notes">Takes what is assumed.</param>
/// <param name="needsInputs">False lets the table leave out the inputs.</param>
internal sealed class ModelColumns(ReadOptions options, Notes notes, bool needsInputs)
{
    private readonly IReadOnlyList<string> states = options.States!;

    public Roles Find(Table table) =>
        table.Header.HasNames || NamesArePlaces(table.Header) ? ByName(table) : ByPosition(table);

    /// <summary>A model trained on a file with no names calls its columns by their places in that file.</summary>
    private bool NamesArePlaces(Header header) =>
        options.Named.All(header.Has)
        && (options.Named.Count() == header.Width || !states.SequenceEqual(header.Names.Take(states.Count)));

    private Roles ByName(Table table)
    {
        var header = table.Header;
        var inputs = needsInputs || options.Inputs!.All(header.Has) ? options.Inputs! : [];
        string[] lacking = [.. states.Concat(inputs).Where(name => !header.Has(name))];
        if (lacking.Length > 0)
        {
            throw new KoopmanException(
                $"{table.Name} lacks the model's {(lacking.Length == 1 ? "column" : "columns")} "
                    + $"{Wording.Names(lacking)}. Its columns are {Wording.Names(header.Names)}. Add or rename them."
            );
        }
        int? IfPresent(string? name) => header.Has(name) ? table.Column(name, setting: null) : null;
        return new(
            IfPresent(options.Time),
            IfPresent(options.Trajectory),
            table.Columns(states, setting: null),
            table.Columns(inputs, setting: null)
        );
    }

    /// <summary>The columns are the run and the index, where there is room for them, then states and inputs.</summary>
    private Roles ByPosition(Table table)
    {
        int width = table.Header.Width;
        var inputs = needsInputs || width >= states.Count + options.Inputs!.Count ? options.Inputs! : [];
        string[] values = [.. states, .. inputs];
        string[] couldLead = [.. new[] { options.Trajectory, options.Time }.OfType<string>()];
        int leading = width - values.Length;
        if (leading < 0 || leading > couldLead.Length)
        {
            throw new KoopmanException(
                $"{table.Name} has {Wording.Count(width, "column")} with no names, "
                    + $"but the model needs {values.Length}: {Wording.Names(values)}. "
                    + "Give just those, in that order, with a row for each sample; or add a header."
            );
        }
        string[] order = [.. couldLead.TakeLast(leading), .. values];
        if (width > 1 && !order.SequenceEqual(table.Header.Names))
        {
            notes.Add(
                "position",
                $"{table.Name} does not name its columns, so they are taken as {Wording.Names(order)}."
            );
        }
        bool hasTime = leading > 0 && options.Time is not null;
        bool hasRun = leading > (hasTime ? 1 : 0);
        return new(
            Time: hasTime ? leading - 1 : null,
            Run: hasRun ? 0 : null,
            States: [.. Enumerable.Range(leading, states.Count)],
            Inputs: [.. Enumerable.Range(leading + states.Count, inputs.Count)]
        );
    }
}
