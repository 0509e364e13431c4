using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>
/// Values as bytes: a fit's summaries as raw numbers, and small records as JSON. Every number comes back exactly.
/// </summary>
internal static class Wire
{
    private const int HeaderBytes = sizeof(long) + (2 * sizeof(int));

    private static readonly JsonSerializerOptions Options = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    public static byte[] Encode<T>(T value) =>
        value is Summary summary ? EncodeSummary(summary) : JsonSerializer.SerializeToUtf8Bytes(value, Options);

    public static T Decode<T>(byte[] bytes) =>
        typeof(T) == typeof(Summary) ? (T)(object)DecodeSummary(bytes) : JsonSerializer.Deserialize<T>(bytes, Options)!;

    private static byte[] EncodeSummary(Summary summary)
    {
        var values = summary.Values;
        int rowBytes = sizeof(double) * values.Cols;
        byte[] bytes = new byte[checked(HeaderBytes + (values.Rows * rowBytes))];
        MemoryMarshal.Write(bytes, new Header(summary.Count, values.Rows, values.Cols));
        for (int row = 0; row < values.Rows; row++)
            MemoryMarshal.AsBytes(values.Row(row)).CopyTo(bytes.AsSpan(HeaderBytes + (row * rowBytes)));
        return bytes;
    }

    private static Summary DecodeSummary(byte[] bytes)
    {
        var header = MemoryMarshal.Read<Header>(bytes);
        double[] numbers = MemoryMarshal.Cast<byte, double>(bytes.AsSpan(HeaderBytes)).ToArray();
        return new(header.Count, new Mat<double>(numbers, header.Rows, header.Cols));
    }

    private readonly record struct Header(long Count, int Rows, int Cols);
}
