using System.Collections.Frozen;
using System.Globalization;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Blanks the numbers that the options list as codes for "no reading", and warns of those that only look like one.
/// </summary>
internal sealed class MissingCodes(TableReading reading)
{
    private const double SmallestCode = 99;

    // A look at a column costs a pass over the block, so wide data with many such numbers gets only some.
    private const int MostLooks = 64;

    // In fewer rows a column shows too little, and the other columns stand in for it.
    private const int FewestRows = 8;

    /// <summary>
    /// Runs of nines; well logs; a dead 1-Wire sensor; the ends of 16 and 32 bits; SCPI's overflow and not-a-number;
    /// the fill values of climate models and NetCDF; and OpenFOAM's, between the largest float32 and float64.
    /// </summary>
    private static readonly FrozenDictionary<double, double> Usual = AsStored([
        .. new[] { 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999 }.SelectMany(BothSigns),
        .. new[] { -99, -99.9, -99.99, -999.25, -127 },
        .. new double[] { -32768, -32767, 32767, 65535, int.MinValue, int.MaxValue, uint.MaxValue },
        .. new[] { 9.9e37, 9.91e37, 9.99e37, 1e20, 1e30, 1e35, 1e37, 1e38, 9.96921e36 }.SelectMany(BothSigns),
        .. new[] { 3.4028235e38, 1e300, double.MaxValue }.SelectMany(BothSigns),
    ]);

    private readonly double[] listed = [.. AsStored(reading.Options.Missing ?? []).Keys];

    public void Clean(RowBlock block)
    {
        var values = block.Values.Flat(0, block.Count);
        if (listed.Length > 0)
            Blank(values, block);

        // For each column and code: whether the code stands apart from the rest of the column.
        Dictionary<(int Slot, double Value), bool>? verdicts = null;
        for (int i = 0; i < values.Length; i++)
        {
            if (!(Math.Abs(values[i]) >= SmallestCode) || !Usual.TryGetValue(values[i], out double code))
                continue;
            verdicts ??= [];
            var key = (Slot: i % block.Values.Cols, Value: values[i]);
            if (verdicts.Count < MostLooks && !verdicts.ContainsKey(key))
                verdicts[key] = StandsApart(code, Peers(block, key.Slot));
            if (verdicts.GetValueOrDefault(key))
                Suspect(code, block, i);
        }
    }

    private static double[] BothSigns(double code) => [code, -code];

    /// <summary>Each code by its own value, and by the value that it has after being stored as float32.</summary>
    private static FrozenDictionary<double, double> AsStored(IEnumerable<double> codes) =>
        codes
            .SelectMany(code => new[] { (Stored: code, Code: code), (Stored: (float)code, Code: code) })
            .Where(pair => double.IsFinite(pair.Stored))
            .DistinctBy(pair => pair.Stored)
            .ToFrozenDictionary(pair => pair.Stored, pair => pair.Code);

    private Mat<double> Peers(RowBlock block, int slot)
    {
        var rows = block.Values.RowRange(0, block.Count);
        bool isField = reading.Table is FieldTable || (block.Count < FewestRows && rows.Cols > MostLooks);
        return isField ? rows : new(rows.Data, rows.Offset + slot, rows.Rows, 1, rows.Cols);
    }

    private static bool StandsApart(double code, Mat<double> peers)
    {
        double least = double.PositiveInfinity;
        double most = double.NegativeInfinity;
        for (int row = 0; row < peers.Rows; row++)
        {
            foreach (double value in peers.Row(row))
            {
                if (!double.IsFinite(value) || Usual.ContainsKey(value))
                    continue;
                least = Math.Min(least, value);
                most = Math.Max(most, value);
            }
        }
        if (least > most)
            return false;
        double range = most - least;
        double distance = Math.Max(least - code, code - most);
        // A modest positive number may well be real: the other level of a switch, or a reading at full scale.
        bool couldBeReal = code is > 0 and < 1e19;
        return couldBeReal ? range > 0 && distance > range : distance > range / 4;
    }

    private void Blank(Span<double> values, RowBlock block)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!listed.Contains(values[i]))
                continue;
            values[i] = double.NaN;
            Count("codes", block, i, (count, place) =>
                $"{Wording.Count(count, "cell holds", "cells hold")} a number from data.missing, the first {place}."
            );
        }
    }

    private void Suspect(double code, RowBlock block, int at)
    {
        reading.Options.Suspects?.Codes.Add(code);
        string text = code.ToString(CultureInfo.InvariantCulture);
        Count("code " + text, block, at, (count, place) =>
            $"{Wording.Count(count, "cell holds", "cells hold")} {text}, far from the other values, the first {place}. "
            + $"It is read as data. If it stands for no reading, add it to data.missing: [{text}]."
        );
    }

    private void Count(string kind, RowBlock block, int at, Func<long, string, string> word)
    {
        if (reading.Notes.TryCountAgain(kind))
            return;
        var (row, slot) = Math.DivRem(at, block.Values.Cols);
        var table = reading.Table;
        string place = $"at {table.Locator()(block.First + row)}, {table.Header.Describe(reading.Roles.Values[slot])}";
        reading.Notes.Count(kind, count => word(count, place));
    }
}
