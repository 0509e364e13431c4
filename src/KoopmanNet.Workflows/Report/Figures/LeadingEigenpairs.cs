using System.Numerics;
using KoopmanNet.Analysis;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>The eigenpairs that carry most of the data, one of each conjugate pair, and not the constant.</summary>
internal sealed class LeadingEigenpairs(ReportData data, ShownModel shown)
{
    private const int MaxCount = 6;
    private const int SampledWindows = 50;
    private const int SampledRowsPerWindow = 4;

    public ReportData Data => data;

    public ShownModel Shown => shown;

    public Spectrum Spectrum => shown.Model.Spectrum;

    /// <summary>Their places among the model's eigenvalues, the largest on the data first.</summary>
    public int[] Indexes => field ??= Choose();

    /// <summary>Whether the data's rows make up states. Single states have no earlier rows for delays.</summary>
    public bool HasStates => !data.IsSingleStates || shown.Model.Delays == 0;

    /// <summary>An eigenvalue as a chart's title.</summary>
    public string Title(int index)
    {
        var value = Spectrum.Eigenvalues[index].Value;
        string imaginary = value.Imaginary == 0 ? "" : $" ± {value.Imaginary:0.0000}i";
        return $"λ = {value.Real:0.0000}{imaginary}".Replace('-', '−');
    }

    /// <summary>Every eigenfunction, a column each, at some rows of a window's truth. Row −1 is its start.</summary>
    public Complex[,] EigenfunctionsAt(ScoredWindow window, int[] rows)
    {
        var layout = shown.Model.Parts.Layout;
        var states = new Mat<double>(rows.Length, layout.EncoderSize);
        for (int i = 0; i < rows.Length; i++)
        {
            int newest = window.Start + 1 + rows[i];
            layout.WriteState(window.Run, newest, states.Row(i));
            if (layout.Feedthrough)
                window.Run.U.Row(newest).CopyTo(states.Row(i)[layout.Size..]);
        }
        return Spectrum.Eigenfunctions(states.ToArray());
    }

    private int[] Choose()
    {
        var samples = SampleEigenfunctions();
        double residualLimit = ResidualLimit();
        return
        [
            .. Enumerable
                .Range(0, Spectrum.Eigenvalues.Count)
                .Where(index => Spectrum.Eigenvalues[index].Value.Imaginary >= 0 && !IsSpurious(index))
                .Where(index => double.IsFinite(Size(index)) && !IsConstant(index, samples))
                .OrderByDescending(Spectrum.ReachesAChannel)
                .ThenByDescending(Size)
                .Take(MaxCount),
        ];

        bool IsSpurious(int index) => shown.Fit.Residuals?[index] > residualLimit;

        double Size(int index) => samples.Sum(sample => sample[index].Magnitude);
    }

    /// <summary>
    /// A large dictionary's spurious eigenfunctions are large too, and cancel each other. So there the half with the
    /// higher residuals is passed over.
    /// </summary>
    private double ResidualLimit() =>
        shown.Fit.Residuals is { Length: > 4 * MaxCount } residuals
            ? residuals.Order().ElementAt(residuals.Length / 2)
            : double.PositiveInfinity;

    private bool IsConstant(int index, List<Complex[]> samples)
    {
        var first = samples[0][index];
        return (Spectrum.Eigenvalues[index].Value - 1).Magnitude < 1e-9
            && samples.All(sample => (sample[index] - first).Magnitude <= 1e-6 * first.Magnitude);
    }

    /// <summary>
    /// All the eigenfunctions at each of some states of the data, or else at the first training state.
    /// </summary>
    private List<Complex[]> SampleEigenfunctions()
    {
        if (!HasStates)
            return [Spectrum.GetAmplitudes()];

        List<Complex[]> samples = [];
        foreach (var window in Thinning.Spread(data.Windows, SampledWindows))
        {
            var values = EigenfunctionsAt(window, Thinning.Rows(window, SampledRowsPerWindow));
            samples.AddRange(values.Cast<Complex>().Chunk(values.GetLength(1)));
        }
        return samples;
    }
}
