using Microsoft.ML;

namespace KoopmanNet.ML;

/// <summary>Adds Koopman models to <see cref="MLContext.Transforms"/>.</summary>
public static class KoopmanCatalog
{
    /// <summary>
    /// A step of a pipeline that adds each row's observables and forecast. A row with a missing value gets NaN in both.
    /// </summary>
    /// <param name="catalog">The context's transforms.</param>
    /// <param name="model">A trained model. Fitting the pipeline does not change it.</param>
    /// <param name="options">The number of steps, and the names of the columns.</param>
    /// <exception cref="KoopmanException">
    /// A setting is out of range. Fitting and transforming throw it for a column that is missing or does not fit.
    /// </exception>
    public static IEstimator<ITransformer> Koopman(
        this TransformsCatalog catalog,
        KoopmanModel model,
        KoopmanTransformOptions? options = null
    ) => new KoopmanTransform(catalog, new(model, options ?? new()));
}
