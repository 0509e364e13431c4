using KoopmanNet.Data;
using KoopmanNet.Models;

namespace KoopmanNet.Fitting;

/// <summary>The runs that the optimized solver follows whole, and the gaps between their rows.</summary>
/// <param name="Runs">Each has a row more than its delays at least.</param>
/// <param name="Gaps">For each run, in units of <paramref name="Unit"/>.</param>
/// <param name="Unit">The usual gap, which is the model's step unless a dt was given.</param>
/// <param name="Continuous">Whether some gap is no whole number of the model's steps.</param>
/// <param name="Dt">The model's step.</param>
/// <param name="Warnings">What was noticed about the spacing.</param>
internal sealed record Timeline(
    Run[] Runs,
    double[][] Gaps,
    double Unit,
    bool Continuous,
    double Dt,
    IReadOnlyList<string> Warnings
)
{
    // Crossing a gap costs in proportion to its length, so past this one a run starts anew.
    private const double LongestGap = 100;

    public static Timeline Of(Trajectories data, int delays)
    {
        bool stepwise = delays > 0 || data.Columns.Inputs.Count > 0;
        KoopmanException.Require(
            !stepwise || data.HasCommonGap || data.GivenDt is not null,
            delays > 0 ? "model.delays" : "data.inputs",
            $"The rows are unevenly spaced, and {(delays > 0 ? "delays" : "control inputs")} need even steps with every solver. "
                + "Fit without them, or set dt to use only the rows that far apart."
        );
        double? common = data.CommonGap;
        if (
            stepwise
            || data.All(run => run.T is null || run.Length == 1)
            || (Math.Abs((common / (data.GivenDt ?? common) ?? 0) - 1) < 1e-3 && data.Grid.Warnings.Count == 0)
        )
        {
            Run[] runs = [.. data.Grid.Runs.Where(run => run.X.Rows > delays + 1L)];
            Windows.Require(data.Grid.Runs, delays, 1, "training", "model.delays");
            return new(
                runs,
                [.. runs.Select(run => Enumerable.Repeat(1.0, run.X.Rows - delays - 1).ToArray())],
                data.Dt,
                false,
                data.Dt,
                data.Grid.Warnings
            );
        }

        double unit = common ?? MedianGap(data),
            dt = data.GivenDt ?? unit;
        List<(Run Run, double[] Gaps)> pieces = [];
        foreach (var (source, run) in data.Index())
        {
            double[] gaps =
            [
                .. Enumerable
                    .Range(1, run.Length - 1)
                    .Select(i => Forecaster.StepsBetween(run.TimeOf(i - 1, dt), run.TimeOf(i, dt), unit)),
            ];
            for (int first = 0, last = 0; first < gaps.Length; first = ++last)
            {
                while (last < gaps.Length && gaps[last] <= LongestGap)
                    last++;
                if (last > first)
                    pieces.Add(
                        (
                            new(
                                run.X.RowRange(first, last - first + 1),
                                run.U.RowRange(first, last - first + 1),
                                run.TimeOf(first, dt),
                                source
                            ),
                            gaps[first..last]
                        )
                    );
            }
        }
        return new(
            [.. pieces.Select(piece => piece.Run)],
            [.. pieces.Select(piece => piece.Gaps)],
            unit,
            dt != unit || !pieces.All(piece => piece.Gaps.All(double.IsInteger)),
            dt,
            []
        );
    }

    private static double MedianGap(Trajectories data)
    {
        double[] gaps =
        [
            .. data.SelectMany(run => run.T?.Skip(1).Zip(run.T, (later, earlier) => later - earlier) ?? []).Order(),
        ];
        return double.Parse(
            gaps[gaps.Length / 2].ToString("G2", System.Globalization.CultureInfo.InvariantCulture),
            System.Globalization.CultureInfo.InvariantCulture
        );
    }
}
