namespace KoopmanNet.Data;

/// <summary>Lays variables side by side, as one table for each run.</summary>
internal static class ArrayJoin
{
    public static IEnumerable<Table> Tables(string file, List<Variable> variables, ReadOptions options, Notes notes)
    {
        int lead = Math.Max(0, variables.FindIndex(variable => variable.Name is null));
        bool columns = SnapshotsAreColumns(file, variables, variables[lead], options, notes);
        List<Func<ArraySlice>>[] runs =
        [
            .. variables.Select(variable =>
                Slices(file, BesideStack(variable, variables[lead], columns), columns, options)
                    .Select(run => run.Open)
                    .ToList()
            ),
        ];
        string[] labels = [.. Slices(file, variables[lead], columns, options).Select(run => run.Label)];
        Header? header = null;
        (int, bool)[] layout = [];
        foreach (var (run, label) in labels.Index())
        {
            string name = Place(file, label);
            // One vector of times can serve every run.
            ArraySlice[] parts =
            [
                .. runs.Select(
                    (slices, i) =>
                        slices.Count == labels.Length ? slices[run]()
                        : slices.Count == 1 ? slices[0]()
                        : throw new KoopmanException(
                            $"In {file}, {variables[i]} has {slices.Count} runs, but {Place("", labels[0])} is one of {labels.Length}. "
                                + "Give each variable an array for every run."
                        )
                ),
            ];
            bool Differs(int i) =>
                parts[i].Rows != parts[lead].Rows && !(variables[i].IsInput && parts[i].Rows == parts[lead].Rows - 1);
            if (Enumerable.Range(0, parts.Length).FirstOrDefault(Differs, -1) is >= 0 and var odd)
            {
                throw new KoopmanException(
                    $"{name} has {parts[lead].Rows} samples, but {Wording.Quote(variables[odd].Name)} has {parts[odd].Rows}. "
                        + "Give each variable a value for every sample; if time runs along the columns, set data.snapshots_are_columns to true."
                );
            }
            if (header is null || !layout.SequenceEqual(parts.Select(part => (part.Columns, part.IsComplex))))
                (header, layout) = (
                    HeaderOf(variables, parts, name),
                    [.. parts.Select(part => (part.Columns, part.IsComplex))]
                );
            if (run == 0 && parts.Any(part => part.IsComplex))
                notes.Add(
                    "complex",
                    $"{name} is complex, so each channel becomes two: its real part (.re) and its imaginary part (.im)."
                );
            yield return new ArrayTable(parts, header)
            {
                Name = name,
                RunName = labels.Length > 1 ? label : null,
                RowWord = columns ? "snapshot" : "row",
            };
        }
    }

    /// <summary>Beside a stack of runs, a matrix of runs × time is one channel.</summary>
    private static Variable BesideStack(Variable variable, Variable main, bool columns) =>
        main.Arrays is [{ Shape: [var runs, _, _] shape }]
        && variable.Arrays is [{ Shape: [var rows, var samples], IsVector: false } matrix]
        && rows == runs
        && shape[columns ? 2 : 1] - samples is 0 or 1
            ? variable with
            {
                Arrays = [matrix with { Shape = columns ? [rows, 1, samples] : [rows, samples, 1] }],
            }
            : variable;

    private static string Place(string file, string label) =>
        label.Length == 0
            ? file
            : (char.IsAsciiDigit(label[0]) ? "run " + label : Wording.Quote(label))
                + (file.Length == 0 ? "" : " in " + file);

    /// <summary>Rows are time unless the options say otherwise, or only the other way round fits the times or the model.</summary>
    private static bool SnapshotsAreColumns(
        string file,
        List<Variable> variables,
        Variable main,
        ReadOptions options,
        Notes notes
    )
    {
        if (
            options.SnapshotsAreColumns is not null
            || main.IsVector
            || main.Arrays[0].Shape is not [.., var rows, var columns]
        )
            return options.SnapshotsAreColumns == true;
        string name = $"{Place(file, main.Arrays[0].Label)} is {string.Join(" × ", main.Arrays[0].Shape)}";
        double? samples = variables.Find(variable => variable.IsVector && !variable.IsInput)?.Arrays[0].Count;
        long? channels = options.Model is { } model
            ? model.States.Count / (model.States[0].EndsWith(".re", StringComparison.Ordinal) ? 2 : 1)
            : null;
        if (
            samples is null
                ? rows == channels
                    && (columns < channels || columns > channels + options.Named.Count() - options.States!.Count)
                : samples == columns && samples != rows
        )
        {
            notes.Add(
                "snapshots",
                $"{name}, which fits {(samples is null ? "the model" : "the other variables")} only with time along its columns, so it is read that way."
            );
            return true;
        }
        if (samples is null && channels is null && (columns > rows || columns >= 10))
            notes.Add(
                "snapshots",
                $"{name}, and is read as {Wording.Count(rows, "snapshot")} of {columns} channels. "
                    + "Set data.snapshots_are_columns to true if time runs along the columns, or to false if this is right."
            );
        return false;
    }

    private static IEnumerable<(string Label, Func<ArraySlice> Open)> Slices(
        string file,
        Variable variable,
        bool columns,
        ReadOptions options
    )
    {
        foreach (var array in variable.Arrays)
        {
            string name = Place(file, array.Label);
            long[] shape = array.Shape;
            if (shape.Length > 3)
                throw new KoopmanException(
                    $"{name} is {string.Join(" × ", shape)}. Reshape it to time × channels, or to runs × time × channels."
                );
            if (shape.Length < 2 || array.IsVector)
            {
                // A vector is one channel, unless it can only be one state of a model.
                bool oneRow =
                    variable.Name is null
                    && (
                        options.Model?.States.Count > 1
                        || (options.SnapshotsAreColumns is not null && shape.Length == 2 && shape[columns ? 1 : 0] == 1)
                    );
                ReadLimits.RequireChannels(oneRow ? (long)array.Count : 1, name);
                yield return (array.Label, () =>
                    oneRow
                        ? new(array.Open(), 0, 1, (int)array.Count, (long)array.Count, 1)
                        : new(array.Open(), 0, (long)array.Count, 1, 1, 1)
                );
                continue;
            }
            var (time, channel) = columns ? (shape.Length - 1, shape.Length - 2) : (shape.Length - 2, shape.Length - 1);
            ReadLimits.RequireChannels(shape[channel], name);
            ArraySlice Slice(Numbers numbers, long offset) =>
                new(numbers, offset, shape[time], (int)shape[channel], array.Stride(time), array.Stride(channel));
            if (shape.Length == 2)
            {
                yield return (array.Label, () => Slice(array.Open(), 0));
                continue;
            }
            if (shape[0] > ReadLimits.Entries)
                throw new KoopmanException(
                    $"{name} has {shape[0]} runs along its first axis, and the limit is {ReadLimits.Entries}. "
                        + "It must be runs × time × channels; spread more runs over several files."
                );
            // In Fortran order the runs are interleaved number by number.
            var stack = new Lazy<Numbers>(() =>
                array.ColumnMajor && shape[0] > 1 ? array.Open().InMemory(array.Count, name) : array.Open()
            );
            foreach (int run in Enumerable.Range(0, (int)shape[0]))
                yield return (array.Label.Length == 0 ? $"{run}" : $"{array.Label}[{run}]", () =>
                    Slice(stack.Value, run * array.Stride(0))
                );
        }
    }

    private static Header HeaderOf(List<Variable> variables, ArraySlice[] parts, string table)
    {
        long width = parts.Sum(part => (long)part.Width);
        ReadLimits.RequireChannels(width, table);
        ReadLimits.RequireMemory(100.0 * width, table);
        List<string> names = [];
        Dictionary<string, int[]> groups = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (variable, part) in variables.Zip(parts))
        {
            if (variable.Name is { } whole && part.Width > 1)
                groups[whole] = [.. Enumerable.Range(names.Count, part.Width)];
            for (int column = 0; column < part.Columns; column++)
            {
                string name =
                    variable.Name is null ? "x" + column
                    : part.Columns == 1 ? variable.Name
                    : $"{variable.Name}[{column}]";
                if (part.IsComplex)
                    groups[name] = [names.Count, names.Count + 1];
                names.AddRange(part.IsComplex ? [name + ".re", name + ".im"] : [name]);
            }
        }
        return new([.. names], new ColumnKind[names.Count], variables.All(variable => variable.Name is not null))
        {
            Groups = groups,
        };
    }
}
