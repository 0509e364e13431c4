using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Runs;

/// <summary>A config's data, split and ready to fit. A held-out part that has no data is null.</summary>
internal sealed record Dataset(DataPart Training, DataPart? Validation, DataPart? Test)
{
    /// <summary>The same data, where it is all in memory. Fits that cannot stream are given no other.</summary>
    public DataSplit? Split { get; private init; }

    /// <summary>What reading and splitting noticed.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>A sentence on how the data is held, if that is not simply in memory.</summary>
    public string? Storage { get; init; }

    public ColumnNames Columns => Training.Columns;

    /// <summary>The parts that have data, with what messages call them.</summary>
    public IEnumerable<(string Name, DataPart Part)> Parts
    {
        get
        {
            yield return ("training", Training);
            if (Validation is not null)
                yield return ("validation", Validation);
            if (Test is not null)
                yield return ("test", Test);
        }
    }

    public static Dataset Of(DataSplit split)
    {
        return new(new LoadedPart(split.Train), Part(split.Validation), Part(split.Test))
        {
            Split = split,
            Warnings = split.Warnings,
        };

        static LoadedPart? Part(Trajectories? runs) => runs is null ? null : new(runs);
    }

    /// <summary>Such as "Data: 2 states; training 800 rows in 1 run; test 200 rows in 1 run."</summary>
    public string Describe()
    {
        var sizes = Parts.Select(named =>
            $"{named.Name} {Wording.Count(named.Part.Rows, "row")} in {Wording.Count(named.Part.Runs, "run")}"
        );
        return $"Data: {Wording.Count(Columns.States.Count, "state")}; {string.Join("; ", sizes)}. {Storage}".TrimEnd();
    }
}
