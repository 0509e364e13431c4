using System.Globalization;
using System.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace KoopmanNet.ML;

/// <summary>Finds and reads the columns of an <see cref="IDataView"/>, whatever their type of number.</summary>
internal static class ViewColumns
{
    public delegate void NumberReader(Span<double> values);

    public static DataViewSchema.Column Find(DataViewSchema schema, string name) =>
        schema.GetColumnOrNull(name)
        ?? throw Missing(name, schema.Where(column => !column.IsHidden).Select(column => column.Name));

    public static KoopmanException Missing(string name, IEnumerable<string> present) =>
        new(
            $"The data has no column '{name}'. Its columns are: {string.Join(", ", present.Take(20))}. "
                + "Rename one, or name another."
        );

    public static KoopmanException NotNumbers(string name, DataViewType type) =>
        new(
            $"The column '{name}' is of type {type}, but must be a number or a vector of numbers with a fixed "
                + "size. Convert it first."
        );

    /// <summary>How many numbers a row of the column holds, or 0 if it holds anything else.</summary>
    public static int Width(DataViewType type) =>
        type switch
        {
            NumberDataViewType => 1,
            VectorDataViewType { ItemType: NumberDataViewType } vector => vector.Size,
            _ => 0,
        };

    public static DataViewSchema.Column Numeric(DataViewSchema schema, string name)
    {
        var column = Find(schema, name);
        return Width(column.Type) > 0 ? column : throw NotNumbers(name, column.Type);
    }

    /// <summary>The name of each number in a column: its own, or else its slots' names.</summary>
    public static IEnumerable<string> Names(DataViewSchema.Column column)
    {
        if (column.Type is not VectorDataViewType vector)
            return [column.Name];
        VBuffer<ReadOnlyMemory<char>> slots = default;
        if (column.HasSlotNames())
            column.GetSlotNames(ref slots);
        // Slot names serve only if every slot has one of its own.
        string[] names = [.. slots.DenseValues().Select(name => name.ToString()).Where(name => name != "").Distinct()];
        return names.Length == vector.Size ? names : Enumerable.Range(0, vector.Size).Select(i => $"{column.Name}{i}");
    }

    /// <summary>Reads a number, or a vector of them, from the row at which a cursor stands.</summary>
    public static NumberReader Numbers(DataViewRow row, DataViewSchema.Column column) =>
        Type.GetTypeCode(ItemType(column).RawType) switch
        {
            TypeCode.Double => Numbers<double>(row, column),
            TypeCode.Single => Numbers<float>(row, column),
            TypeCode.Int64 => Numbers<long>(row, column),
            TypeCode.Int32 => Numbers<int>(row, column),
            TypeCode.Int16 => Numbers<short>(row, column),
            TypeCode.SByte => Numbers<sbyte>(row, column),
            TypeCode.UInt64 => Numbers<ulong>(row, column),
            TypeCode.UInt32 => Numbers<uint>(row, column),
            TypeCode.UInt16 => Numbers<ushort>(row, column),
            _ => Numbers<byte>(row, column),
        };

    /// <summary>Reads text, a key or a single number as text, which keeps long integers apart.</summary>
    public static Func<string> Text(DataViewRow row, DataViewSchema.Column column) =>
        Type.GetTypeCode(column.Type.RawType) switch
        {
            _ when column.Type is TextDataViewType => Text<ReadOnlyMemory<char>>(row, column),
            TypeCode.Double => Text<double>(row, column),
            TypeCode.Single => Text<float>(row, column),
            TypeCode.Int64 => Text<long>(row, column),
            TypeCode.Int32 => Text<int>(row, column),
            TypeCode.Int16 => Text<short>(row, column),
            TypeCode.SByte => Text<sbyte>(row, column),
            TypeCode.UInt64 => Text<ulong>(row, column),
            TypeCode.UInt32 => Text<uint>(row, column),
            TypeCode.UInt16 => Text<ushort>(row, column),
            TypeCode.Byte => Text<byte>(row, column),
            _ => throw new KoopmanException(
                $"The column '{column.Name}' is of type {column.Type}, but must be text, a key or a number. "
                    + "Convert it first."
            ),
        };

    private static DataViewType ItemType(DataViewSchema.Column column) =>
        (column.Type as VectorDataViewType)?.ItemType ?? column.Type;

    private static Func<string> Text<T>(DataViewRow row, DataViewSchema.Column column)
        where T : struct
    {
        var get = row.GetGetter<T>(column);
        return () =>
        {
            T value = default;
            get(ref value);
            return Convert.ToString(value, CultureInfo.InvariantCulture)!;
        };
    }

    private static NumberReader Numbers<T>(DataViewRow row, DataViewSchema.Column column)
        where T : struct, INumberBase<T>
    {
        if (column.Type is VectorDataViewType)
            return VectorOfNumbers<T>(row, column);
        var get = row.GetGetter<T>(column);
        return values =>
        {
            T value = default;
            get(ref value);
            values[0] = double.CreateTruncating(value);
        };
    }

    private static NumberReader VectorOfNumbers<T>(DataViewRow row, DataViewSchema.Column column)
        where T : struct, INumberBase<T>
    {
        var getVector = row.GetGetter<VBuffer<T>>(column);
        VBuffer<T> vector = default;
        return values =>
        {
            getVector(ref vector);
            if (vector.Length != values.Length)
            {
                throw new KoopmanException(
                    $"The column '{column.Name}' has {vector.Length} numbers in row {row.Position + 1}, "
                        + $"but its type says {values.Length}. Give every row as many."
                );
            }
            values.Clear();
            var stored = vector.GetValues();
            for (int i = 0; i < stored.Length; i++)
            {
                int slot = vector.IsDense ? i : vector.GetIndices()[i];
                values[slot] = double.CreateTruncating(stored[i]);
            }
        };
    }
}
