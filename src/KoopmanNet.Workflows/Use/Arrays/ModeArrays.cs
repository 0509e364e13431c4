using System.Numerics;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Use;

/// <summary>
/// The spectrum of a field or of complex data as arrays, in which the snapshot k steps after the first training state
/// is the sum of mode · amplitude · eigenvalueᵏ.
/// </summary>
internal static class ModeArrays
{
    /// <summary>Whether the modes say more as arrays than as a table of the states.</summary>
    public static bool Suit(ColumnNames columns) =>
        columns.Grid is not null || ComplexChannels.RealParts(columns).Length > 0;

    public static List<OutputArray> Of(KoopmanModel model)
    {
        var spectrum = model.Spectrum;
        var values = spectrum.Eigenvalues;
        var names = new ArrayNames();
        var states = new StateArrays(model.Columns, names);
        var axis = new OutputAxis(names.Unique("mode"), values.Count);
        List<OutputArray> arrays =
        [
            .. states.Coordinates,
            OutputArray.Vector(names.Unique("eigenvalue"), axis, values.Select(value => value.Value)),
            OutputArray.Vector(names.Unique("growth_rate"), axis, values.Select(value => value.GrowthRate)),
            OutputArray.Vector(names.Unique("frequency"), axis, values.Select(value => value.Frequency)),
            OutputArray.Vector(names.Unique("amplitude"), axis, spectrum.GetAmplitudes()),
        ];
        if (spectrum.GetSignShares() is { } shares)
            arrays.Add(OutputArray.Vector(names.Unique("share"), axis, shares));

        var rows = Enumerable.Range(0, values.Count).Select(index => Row(spectrum.Mode(index), states.IsComplex));
        return [.. arrays, .. states.Of(ending: "", [axis], rows, areComplex: true)];
    }

    /// <summary>The real and the imaginary part of a mode at each value of the data.</summary>
    private static double[] Row(Complex[] mode, bool isComplexData)
    {
        int values = mode.Length / (isComplexData ? 2 : 1);
        double[] row = new double[2 * values];
        for (int i = 0; i < values; i++)
        {
            var entry = isComplexData ? ComplexChannels.Entry(mode, 2 * i) : mode[i];
            row[2 * i] = entry.Real;
            row[(2 * i) + 1] = entry.Imaginary;
        }
        return row;
    }
}
