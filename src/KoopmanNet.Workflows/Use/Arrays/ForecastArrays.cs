using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Use;

/// <summary>Forecasts as arrays: the times, the coordinates, and the states with time as their first axis.</summary>
internal sealed class ForecastArrays
{
    private const int TimesInPiece = 4096;

    private readonly ColumnNames columns;
    private readonly OutputArray indexes;
    private readonly IReadOnlyList<OutputArray> coordinates;

    /// <param name="columns">The model's columns.</param>
    /// <param name="runs">The number of forecasts. Several get an axis of runs before that of time.</param>
    /// <param name="rows">The rows of each.</param>
    /// <param name="times">The indexes of one forecast after another.</param>
    /// <param name="blocks">Their rows. They are made anew for each array.</param>
    /// <param name="hasIntervals">Whether each variable has a lower and an upper end.</param>
    public ForecastArrays(
        ColumnNames columns,
        int runs,
        int rows,
        IEnumerable<double> times,
        IEnumerable<Forecast> blocks,
        bool hasIntervals
    )
    {
        var names = new ArrayNames();
        string time = names.Unique(columns.Time ?? "t");
        var states = new StateArrays(columns, names);
        OutputAxis[] leading =
            runs == 1 ? [new(time, rows)] : [new(names.Unique("run"), runs), new(names.Unique("step"), rows)];

        States = ArraysOf("", block => block.States);
        if (hasIntervals)
            States =
            [
                .. States,
                .. ArraysOf("_lower", block => block.Lower!),
                .. ArraysOf("_upper", block => block.Upper!),
            ];
        indexes = new(time, leading, times.Chunk(TimesInPiece));
        coordinates = states.Coordinates;
        this.columns = columns;

        OutputArray[] ArraysOf(string ending, Func<Forecast, double[,]> part) =>
            states.Of(ending, leading, blocks.Select(part).SelectMany(Rows), states.IsComplex);
    }

    /// <summary>The arrays of the states and their intervals.</summary>
    public OutputArray[] States { get; }

    /// <summary>
    /// Every array of a file, with those of the states last. Only NetCDF can say what its times count.
    /// </summary>
    public OutputArray[] For(ArrayFormat format)
    {
        RequireFit(format);
        var times = format == ArrayFormat.NetCdf ? CfTimes.WithUnits(indexes, columns) : indexes;
        return [times, .. coordinates, .. States];
    }

    /// <summary>Refuses arrays that a format cannot hold.</summary>
    private void RequireFit(ArrayFormat format)
    {
        if (format == ArrayFormat.Npy && States.Length > 1)
        {
            throw new KoopmanException(
                $"A .npy file holds one array, and the forecast has {States.Length}: "
                    + $"{Wording.Names(States.Select(array => array.Name))}. Write a .npz or .nc file."
            );
        }
        if (format == ArrayFormat.NetCdf && States[0].Count > NetCdfWriter.MostValues)
        {
            throw new KoopmanException(
                $"With its masked points the forecast has {States[0].Count:N0} values of each variable, and the limit "
                    + $"for a .nc file is {NetCdfWriter.MostValues:N0}. Ask for fewer steps, or write a .npz file."
            );
        }
    }

    private static IEnumerable<double[]> Rows(double[,] block)
    {
        int width = block.GetLength(1);
        for (int row = 0; row < block.GetLength(0); row++)
            yield return Blas.Flatten<double>(block).Slice(row * width, width).ToArray();
    }
}
