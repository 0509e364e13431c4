using System.Globalization;
using KoopmanNet.Data;
using KoopmanNet.Models;

namespace KoopmanNet.Fitting;

/// <summary>The runs that the optimized solver follows whole, and the gaps between their rows.</summary>
/// <param name="Runs">Each holds two states at least.</param>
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

    public static Timeline Of(Trajectories data, StateLayout layout)
    {
        bool hasDelays = layout.Delays > 0;
        bool needsEvenSteps = hasDelays || layout.Inputs > 0;
        KoopmanException.Require(
            !needsEvenSteps || data.HasCommonGap || data.GivenDt is not null,
            hasDelays ? "model.delays" : "data.inputs",
            $"The rows are unevenly spaced, and {(hasDelays ? "delays" : "control inputs")} need even steps with "
                + "every solver. Fit without them, or set dt to use only the rows that far apart."
        );
        return needsEvenSteps || IsEven(data) ? OfEvenSteps(data, layout.History) : OfTimes(data);
    }

    /// <summary>Whether every row is one step of the model after the one before.</summary>
    private static bool IsEven(Trajectories data)
    {
        if (data.All(run => run.T is null || run.Length == 1))
            return true;
        if (data.CommonGap is not { } gap)
            return false;
        double stepsInGap = gap / (data.GivenDt ?? gap);
        return Math.Abs(stepsInGap - 1) < 1e-3 && data.Grid.Warnings.Count == 0;
    }

    private static Timeline OfEvenSteps(Trajectories data, int history)
    {
        Windows.Require(data.Grid.Runs, history, 1, "training", "model.delays");
        Run[] runs = [.. data.Grid.Runs.Where(run => run.X.Rows > history + 1L)];
        double[][] gaps = [.. runs.Select(run => Enumerable.Repeat(1.0, run.X.Rows - history - 1).ToArray())];
        return new(runs, gaps, Unit: data.Dt, Continuous: false, data.Dt, data.Grid.Warnings);
    }

    /// <summary>Takes the rows at their own times, and cuts each trajectory at its long gaps.</summary>
    private static Timeline OfTimes(Trajectories data)
    {
        double unit = data.CommonGap ?? MedianGap(data);
        double dt = data.GivenDt ?? unit;
        List<Run> runs = [];
        List<double[]> gapsOfRuns = [];
        foreach (var (source, trajectory) in data.Index())
        {
            double[] gaps = GapsOf(trajectory, dt, unit);
            int first = 0;
            while (first < gaps.Length)
            {
                int last = first;
                while (last < gaps.Length && gaps[last] <= LongestGap)
                    last++;
                if (last > first)
                {
                    var x = trajectory.X.RowRange(first, last - first + 1);
                    var u = trajectory.U.RowRange(first, last - first + 1);
                    runs.Add(new(x, u, trajectory.TimeOf(first, dt), source));
                    gapsOfRuns.Add(gaps[first..last]);
                }
                first = last + 1;
            }
        }
        bool wholeSteps = dt == unit && gapsOfRuns.All(gaps => gaps.All(double.IsInteger));
        return new([.. runs], [.. gapsOfRuns], unit, Continuous: !wholeSteps, dt, Warnings: []);
    }

    private static double[] GapsOf(Trajectory trajectory, double dt, double unit)
    {
        double[] gaps = new double[trajectory.Length - 1];
        for (int i = 0; i < gaps.Length; i++)
            gaps[i] = Forecaster.StepsBetween(trajectory.TimeOf(i, dt), trajectory.TimeOf(i + 1, dt), unit);
        return gaps;
    }

    /// <summary>The median gap, rounded to two digits, since it becomes the step that users see.</summary>
    private static double MedianGap(Trajectories data)
    {
        List<double> gaps = [];
        foreach (double[] times in data.Select(trajectory => trajectory.T ?? []))
            gaps.AddRange(times.Skip(1).Zip(times, (later, earlier) => later - earlier));
        gaps.Sort();
        string rounded = gaps[gaps.Count / 2].ToString("G2", CultureInfo.InvariantCulture);
        return double.Parse(rounded, CultureInfo.InvariantCulture);
    }
}
