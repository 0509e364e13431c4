using Microsoft.ML;
using Microsoft.ML.Data;

namespace KoopmanNet.ML;

/// <summary>Which columns of a data view are the index, the states, the inputs and the runs' labels.</summary>
internal sealed class ViewRoles
{
    public ViewRoles(DataViewSchema schema, ColumnNames given)
    {
        string?[] singleNames = [given.Time, given.Trajectory];
        string[] otherThanStates = [.. given.Inputs, .. singleNames.OfType<string>()];
        RequireDistinct([.. given.States, .. otherThanStates]);

        Inputs = [.. given.Inputs.Select(name => ViewColumns.Numeric(schema, name))];
        Index = given.Time is null ? null : ViewColumns.Numeric(schema, given.Time);
        States =
            given.States.Count > 0
                ? [.. given.States.Select(name => ViewColumns.Numeric(schema, name))]
                : NumericColumnsExcept(schema, otherThanStates);
        if (Index is { Type: VectorDataViewType } vector)
        {
            throw new KoopmanException(
                $"The index column '{vector.Name}' is a vector, but must be one number a row. Name another."
            );
        }
        Label = given.Trajectory is null ? null : ViewColumns.Find(schema, given.Trajectory);
        Names = given with
        {
            States = [.. States.SelectMany(ViewColumns.Names)],
            Inputs = [.. Inputs.SelectMany(ViewColumns.Names)],
        };
    }

    public DataViewSchema.Column? Index { get; }

    public DataViewSchema.Column[] States { get; }

    public DataViewSchema.Column[] Inputs { get; }

    public DataViewSchema.Column? Label { get; }

    /// <summary>A name for each channel, so one for each slot of a vector column.</summary>
    public ColumnNames Names { get; }

    /// <summary>The index if there is one, then the states, then the inputs.</summary>
    public DataViewSchema.Column[] Numeric =>
        Index is { } index ? [index, .. States, .. Inputs] : [.. States, .. Inputs];

    public DataViewSchema.Column[] All => Label is { } label ? [.. Numeric, label] : Numeric;

    private static void RequireDistinct(string[] names)
    {
        foreach (var (name, uses) in names.CountBy(name => name))
        {
            if (uses > 1)
                throw new KoopmanException($"The column '{name}' is named twice. Give each column one role.");
        }
    }

    private static DataViewSchema.Column[] NumericColumnsExcept(DataViewSchema schema, string[] taken)
    {
        var free = schema.Where(column => !column.IsHidden && !taken.Contains(column.Name));
        DataViewSchema.Column[] numeric = [.. free.Where(column => ViewColumns.Width(column.Type) > 0)];
        if (numeric.Length > 0)
            return numeric;
        throw new KoopmanException(
            "The data has no numeric column left for the states. "
                + "Convert one to numbers, or give a vector column a fixed size."
        );
    }
}
