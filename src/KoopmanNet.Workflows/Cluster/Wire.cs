using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>Values as bytes: a fit's summaries as raw numbers, and small records as JSON. Every number comes back exactly.</summary>
internal static class Wire
{
    private const int Head = 16;

    private static readonly JsonSerializerOptions Options = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    public static byte[] Encode<T>(T value)
    {
        if (value is not Summary(var count, var values))
            return JsonSerializer.SerializeToUtf8Bytes(value, Options);
        byte[] bytes = new byte[checked(Head + (8 * values.Rows * values.Cols))];
        MemoryMarshal.Write(bytes, new Shape(count, values.Rows, values.Cols));
        for (int row = 0; row < values.Rows; row++)
            MemoryMarshal.AsBytes(values.Row(row)).CopyTo(bytes.AsSpan(Head + (8 * row * values.Cols)));
        return bytes;
    }

    public static T Decode<T>(byte[] bytes)
    {
        if (typeof(T) != typeof(Summary))
            return JsonSerializer.Deserialize<T>(bytes, Options)!;
        var shape = MemoryMarshal.Read<Shape>(bytes);
        return (T)
            (object)
                new Summary(
                    shape.Count,
                    new Mat<double>(
                        MemoryMarshal.Cast<byte, double>(bytes.AsSpan(Head)).ToArray(),
                        shape.Rows,
                        shape.Cols
                    )
                );
    }

    private readonly record struct Shape(long Count, int Rows, int Cols);
}
