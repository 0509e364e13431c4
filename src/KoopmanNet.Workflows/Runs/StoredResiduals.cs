using System.Numerics;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// The residuals of a model's eigenpairs, which its file keeps so that they can be shown without data.
/// </summary>
internal static class StoredResiduals
{
    /// <summary>Null where no rows are one step apart.</summary>
    public static double[]? Measure(KoopmanModel model, Trajectories data)
    {
        try
        {
            return data.IsIrregularAt(model.Dt) ? null : model.Spectrum.Residuals(data);
        }
        catch (KoopmanException)
        {
            return null;
        }
    }

    public static KoopmanModel Attach(KoopmanModel model, double[]? residuals)
    {
        if (residuals is null)
            return model;
        var eigenvalues = model.Spectrum.Eigenvalues.Select(eigenvalue => eigenvalue.Value);
        return model.With(model.Parts with { Residuals = [.. eigenvalues.Zip(residuals)] });
    }

    /// <summary>In the order of the model's eigenvalues, which another processor may find in another order.</summary>
    public static double[]? Of(KoopmanModel model)
    {
        var eigenvalues = model.Spectrum.Eigenvalues;
        if (model.Parts.Residuals is not { } stored || stored.Count != eigenvalues.Count)
            return null;
        return [.. eigenvalues.Select((eigenvalue, place) => Find(eigenvalue.Value, place))];

        double Find(Complex value, int place)
        {
            bool isInPlace = (stored[place].Eigenvalue - value).Magnitude < 1e-12;
            var match = isInPlace ? stored[place] : stored.MinBy(item => (item.Eigenvalue - value).Magnitude);
            return match.Residual;
        }
    }
}
