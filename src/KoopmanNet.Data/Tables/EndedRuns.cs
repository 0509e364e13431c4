using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace KoopmanNet.Data;

/// <summary>
/// The ids of the runs that have ended, in little memory. Ids that count, such as 17 or run_17, share one entry for
/// every 64 of them. Any other takes an entry of its own, which holds its hash and not its text.
/// </summary>
internal sealed class EndedRuns
{
    private const int MostDigits = 18;

    private readonly Dictionary<ulong, ulong> bitsByEntry = [];

    public void Add(ReadOnlySpan<char> id)
    {
        var (entry, bit) = PlaceOf(id);
        bitsByEntry[entry] = bitsByEntry.GetValueOrDefault(entry) | bit;
    }

    public bool Contains(ReadOnlySpan<char> id)
    {
        if (bitsByEntry.Count == 0)
            return false;
        var (entry, bit) = PlaceOf(id);
        return (bitsByEntry.GetValueOrDefault(entry) & bit) != 0;
    }

    private static (ulong Entry, ulong Bit) PlaceOf(ReadOnlySpan<char> id)
    {
        int digits = Math.Min(MostDigits, id.Length - 1 - id.LastIndexOfAnyExceptInRange('0', '9'));
        ulong counter = digits == 0 ? 0 : ulong.Parse(id[^digits..], CultureInfo.InvariantCulture);

        // The number of digits tells 07 from 7.
        ulong stem = XxHash3.HashToUInt64(MemoryMarshal.AsBytes(id[..^digits]), seed: digits);
        return (unchecked(stem + (counter / 64)), 1UL << (int)(counter % 64));
    }
}
