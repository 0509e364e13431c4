using KoopmanNet.Models;

namespace KoopmanNet.Workflows.Compare;

/// <summary>A polynomial dictionary's degree, and the POD modes that it lifts in place of the whole state.</summary>
internal readonly record struct PolynomialSize(int Degree, int? PodModes = null);

/// <summary>The polynomials that a comparison tries by default.</summary>
internal static class DefaultPolynomials
{
    /// <summary>The most observables, however much data there is.</summary>
    public const int MaxObservables = 300;

    private const int MaxDegree = 20;
    private const int MaxDegreeOnModes = 4;

    // Up to this degree, none is passed over.
    private const int LastConsecutiveDegree = 5;

    // A fit's time grows with the square of its size, so higher degrees must differ by this factor to be worth it.
    private const double MinGrowth = 1.45;

    // The weak modes of a field may add more noise than accuracy, so a few are tried as well as all that fit.
    private const int FewModes = 6;

    /// <summary>By rising degree.</summary>
    /// <param name="stateSize">The numbers in a state.</param>
    /// <param name="givenModes">The user's model.pod_modes, which every candidate then inherits.</param>
    /// <param name="maxObservables">The largest dictionary above degree 1.</param>
    public static List<PolynomialSize> For(int stateSize, int? givenModes, int maxObservables)
    {
        int variables = Math.Min(stateSize, givenModes ?? stateSize);
        bool mayReduce = givenModes is null;
        bool mustReduce = mayReduce && variables > DictionaryOptions.Narrow;

        bool isTooWideForAffine = mayReduce && variables >= MaxObservables;
        int? affineModes = isTooWideForAffine ? Math.Max(maxObservables - 1, DictionaryOptions.Narrow) : null;
        List<PolynomialSize> sizes = [new(Degree: 1, affineModes)];
        if (mustReduce)
            sizes.Add(new(Degree: 1, FewModes));

        double previousCount = 0;
        for (int degree = 2; degree <= MaxDegree; degree++)
        {
            double count = PolynomialLayer.Count(variables, degree);
            if (mustReduce || count > maxObservables)
            {
                if (mayReduce && variables > FewModes && degree <= MaxDegreeOnModes)
                    sizes.AddRange(OnModes(variables, degree, maxObservables));
            }
            else if (degree <= LastConsecutiveDegree || count >= MinGrowth * previousCount)
            {
                sizes.Add(new(degree));
                previousCount = count;
            }
        }
        return sizes;
    }

    /// <summary>One degree on a few POD modes, and on as many as fit.</summary>
    private static IEnumerable<PolynomialSize> OnModes(int variables, int degree, int maxObservables)
    {
        int mostModes = Enumerable
            .Range(1, Math.Min(variables, DictionaryOptions.Narrow))
            .Count(modes => PolynomialLayer.Count(modes, degree) <= maxObservables);
        int[] choices = [Math.Min(FewModes, mostModes), mostModes];
        return choices.Distinct().Where(modes => modes > 1).Select(modes => new PolynomialSize(degree, modes));
    }
}
