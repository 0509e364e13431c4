using System.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>The leading eigenfunctions along one window, beside the law φ(x_k) = λ^k φ(x_0).</summary>
internal static class EigenfunctionSeriesFigure
{
    public static Figure? Of(LeadingEigenpairs leading)
    {
        if (!leading.HasStates || leading.Indexes.Length == 0)
            return null;

        var data = leading.Data;
        var window = data.Windows[data.Windows.Length / 2];
        // Thinning a whole run would alias its oscillations.
        int[] rows = data.IsSimulation
            ? [.. Enumerable.Range(0, Math.Min(window.Steps, Thinning.LinePoints))]
            : Thinning.Rows(window, Thinning.LinePoints);
        double[] times = [.. rows.Select(row => window.Times[row])];
        double[] steps = [.. times.Select(time => Math.Round((time - window.StartTime) / leading.Shown.Model.Dt, 6))];
        var alongWindow = leading.EigenfunctionsAt(window, rows);
        var atStart = leading.EigenfunctionsAt(window, [-1]);
        return new Figure("eigenfunctions", Caption(leading), [.. leading.Indexes.Select(ChartOf)]) { RowHeight = 230 };

        Chart ChartOf(int index)
        {
            var eigenvalue = leading.Spectrum.Eigenvalues[index].Value;
            double[] measured = [.. rows.Select((_, i) => alongWindow[i, index].Real)];
            double[] predicted = [.. steps.Select(k => (atStart[0, index] * Complex.Pow(eigenvalue, k)).Real)];
            var onData = ChartParts.Truth(times, measured) with { Name = "φ of the data" };
            if (data.IsSingleStates)
                onData = onData with { Stroke = Stroke.None, Mark = Mark.Circle };
            var law = new Series(times, predicted)
            {
                Name = "its first value times a power of λ",
                Colour = leading.Shown.Colour,
                MarkSize = 5,
            };
            return new Chart(data.TimeAxis, new Axis("Re φ"), ChartParts.ZeroLine(times), onData, law)
            {
                Title = leading.Title(index),
            };
        }
    }

    private static string Caption(LeadingEigenpairs leading)
    {
        var data = leading.Data;
        string where = data.IsSingleStates ? $"the {data.Part} states" : $"a {data.Part} window";
        string reading =
            data.Runs.Columns.Inputs.Count > 0
                ? "The inputs drive them away from the line of λ alone."
                : "A true eigenfunction follows the line of its λ.";
        return $"The real part of the leading eigenfunctions of {leading.Shown.Name} along {where}. {reading}";
    }
}
