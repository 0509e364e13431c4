namespace KoopmanNet.Data;

/// <summary>One run of one variable, whose numbers are not yet read.</summary>
internal sealed record ArrayRun(string Label, Func<ArraySlice> Open);

/// <summary>Finds the runs in a variable: a vector or a matrix is one, and a 3-D array is a stack of them.</summary>
internal sealed class ArrayRunSplitter(string file, bool snapshotsAreColumns, ReadOptions options)
{
    /// <summary>The runs of a variable that is read beside the main one.</summary>
    public List<ArrayRun> Split(Variable variable, Variable main)
    {
        if (variable.Arrays is [var matrix] && main.Arrays is [var stack] && IsChannelOfStack(matrix, stack))
        {
            long runs = matrix.Shape[0];
            long samples = matrix.Shape[1];
            return [.. Stack(matrix with { Shape = snapshotsAreColumns ? [runs, 1, samples] : [runs, samples, 1] })];
        }
        return [.. variable.Arrays.SelectMany(array => Split(array, variable.IsMain))];
    }

    /// <summary>Beside a stack of runs, a matrix of runs × time is one channel. It may end one sample early.</summary>
    private bool IsChannelOfStack(StoredArray matrix, StoredArray stack)
    {
        if (stack.Rank != 3 || matrix.Rank != 2 || matrix.IsVector)
            return false;
        long samplesShort = stack.Shape[TimeAxis(stack)] - matrix.Shape[1];
        return matrix.Shape[0] == stack.Shape[0] && samplesShort is 0 or 1;
    }

    private IEnumerable<ArrayRun> Split(StoredArray array, bool isMain)
    {
        if (array.Rank > 3)
        {
            throw new KoopmanException(
                $"{Place(array)} is {array.ShapeText}. If it is a field, set data.time_axis to its axis of time, "
                    + "counted from 0. Reshape any other data to time × channels, or to runs × time × channels."
            );
        }
        if (array.Rank == 3)
            return Stack(array);
        return [array.Rank == 2 && !array.IsVector ? Matrix(array) : Vector(array, isMain)];
    }

    /// <summary>A vector is one channel, unless the model or the options make it one snapshot.</summary>
    private ArrayRun Vector(StoredArray array, bool isMain)
    {
        long length = (long)array.Count;
        bool hasOneTime =
            options.SnapshotsAreColumns is not null && array.Rank == 2 && array.Shape[TimeAxis(array)] == 1;
        bool isSnapshot = isMain && (options.Model?.States.Count > 1 || hasOneTime);
        if (!isSnapshot)
            return new(array.Label, () =>
                new(array.Open(), 0, Rows: length, Columns: 1, RowStride: 1, ColumnStride: 1)
            );

        ReadLimits.RequireChannels(length, Place(array));
        return new(array.Label, () => new(array.Open(), 0, Rows: 1, (int)length, RowStride: length, ColumnStride: 1));
    }

    private ArrayRun Matrix(StoredArray array)
    {
        ReadLimits.RequireChannels(array.Shape[ChannelAxis(array)], Place(array));
        return new(array.Label, () => Slice(array, array.Open(), offset: 0));
    }

    private IEnumerable<ArrayRun> Stack(StoredArray array)
    {
        string place = Place(array);
        long runs = array.Shape[0];
        ReadLimits.RequireChannels(array.Shape[ChannelAxis(array)], place);
        if (runs > ReadLimits.Entries)
        {
            throw new KoopmanException(
                $"{place} has {runs} runs along its first axis, and the limit is {ReadLimits.Entries}. "
                    + "It must be runs × time × channels; spread more runs over several files."
            );
        }

        // In column-major order the runs are interleaved number by number, so they are loaded together.
        bool interleaved = array.ColumnMajor && runs > 1;
        var elements = new Lazy<ArrayElements>(() =>
            interleaved ? array.Open().InMemory(array.Count, place) : array.Open()
        );
        return Enumerable.Range(0, (int)runs).Select(Run);

        ArrayRun Run(int run)
        {
            string label = array.Label.Length == 0 ? $"{run}" : $"{array.Label}[{run}]";
            return new(label, () => Slice(array, elements.Value, offset: run * array.Stride(0)));
        }
    }

    private ArraySlice Slice(StoredArray array, ArrayElements elements, long offset)
    {
        int time = TimeAxis(array);
        int channel = ChannelAxis(array);
        return new(
            elements,
            offset,
            Rows: array.Shape[time],
            Columns: (int)array.Shape[channel],
            RowStride: array.Stride(time),
            ColumnStride: array.Stride(channel)
        );
    }

    private int TimeAxis(StoredArray array) => array.Rank - (snapshotsAreColumns ? 1 : 2);

    private int ChannelAxis(StoredArray array) => array.Rank - (snapshotsAreColumns ? 2 : 1);

    private string Place(StoredArray array) => VariablePath.Place(file, array.Label);
}
