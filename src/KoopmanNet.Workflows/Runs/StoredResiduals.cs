namespace KoopmanNet.Workflows.Runs;

/// <summary>The residuals of a model's eigenpairs, which its file keeps so that they can be shown without the data.</summary>
internal static class StoredResiduals
{
    /// <summary>On the validation data, or else the test data. Null where neither holds rows one step apart.</summary>
    public static double[]? Measure(KoopmanModel model, DataSplit data, EvaluationMode mode) =>
        mode == EvaluationMode.Trajectories && (data.Validation ?? data.Test) is { } heldOut
            ? Measure(model, heldOut)
            : null;

    /// <summary>Null where no rows are one step apart.</summary>
    public static double[]? Measure(KoopmanModel model, Trajectories data)
    {
        try
        {
            return Evaluator.IsIrregular(data, model.Dt) ? null : model.Spectrum.Residuals(data);
        }
        catch (KoopmanException)
        {
            return null;
        }
    }

    public static KoopmanModel Attach(KoopmanModel model, double[]? residuals) =>
        residuals is null
            ? model
            : new(model.Parts with { Residuals = [.. model.Spectrum.Eigenvalues.Select(e => e.Value).Zip(residuals)] });

    /// <summary>In the order of the model's eigenvalues.</summary>
    public static double[]? Of(KoopmanModel model) =>
        model.Parts.Residuals is { } stored && stored.Count == model.Spectrum.Eigenvalues.Count
            ?
            [
                .. model.Spectrum.Eigenvalues.Select(
                    (e, i) =>
                        (
                            (stored[i].Eigenvalue - e.Value).Magnitude < 1e-12
                                ? stored[i]
                                : stored.MinBy(item => (item.Eigenvalue - e.Value).Magnitude)
                        ).Residual
                ),
            ]
            : null;
}
