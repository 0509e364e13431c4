using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Fills the gaps of each point with a straight line in time, or with its first or last value.</summary>
internal static class TimeInterpolation
{
    /// <summary>Overwrites every NaN of a column that has any number.</summary>
    public static void Fill(Mat<double> values, double[] times)
    {
        // For each column, the latest row that has a value.
        int[] before = new int[values.Cols];
        Array.Fill(before, -1);
        for (int row = 0; row < values.Rows; row++)
        {
            for (int column = 0; column < values.Cols; column++)
            {
                if (double.IsNaN(values[row, column]))
                    continue;
                for (int gap = before[column] + 1; gap < row; gap++)
                    values[gap, column] = Between(before[column], row, gap, column);
                before[column] = row;
            }
        }
        foreach (var (column, last) in before.Index())
        {
            if (last < 0)
                continue;
            for (int gap = last + 1; gap < values.Rows; gap++)
                values[gap, column] = values[last, column];
        }

        double Between(int earlier, int later, int gap, int column)
        {
            if (earlier < 0)
                return values[later, column];
            double share = (times[gap] - times[earlier]) / (times[later] - times[earlier]);
            // Times that are missing or out of order say nothing of the gap's place.
            share = share is >= 0 and <= 1 ? share : 0.5;
            return double.Lerp(values[earlier, column], values[later, column], share);
        }
    }
}
