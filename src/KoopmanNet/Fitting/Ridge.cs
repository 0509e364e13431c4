namespace KoopmanNet;

/// <summary>
/// A penalty on the size of K and B, as a share of each observable's mean square. The default is none.
/// </summary>
public readonly record struct Ridge
{
    private static readonly double[] Candidates = [0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2];

    internal double Weight { get; private init; }

    /// <summary>A model's error on validation data, where the weight is to be chosen.</summary>
    internal Func<KoopmanModel, double>? ValidationError { get; private init; }

    /// <summary>The same as <see cref="Fixed"/>.</summary>
    public static implicit operator Ridge(double weight) => Fixed(weight);

    /// <summary>This weight, such as 1e-8.</summary>
    public static Ridge Fixed(double weight)
    {
        KoopmanException.Require(
            weight >= 0 && double.IsFinite(weight),
            "model.ridge",
            $"The ridge is {weight}, but must be 0 or more."
        );
        return new() { Weight = weight };
    }

    /// <summary>
    /// The weight, from 0 and 1e-14, 1e-12 up to 1e-2, whose model forecasts the validation data best.
    /// </summary>
    public static Ridge ChosenOn(Trajectories validation, EvaluationOptions? evaluation = null) =>
        ChosenBy(model => Evaluator.Score(model, validation, evaluation).Mse);

    internal static Ridge ChosenBy(Func<KoopmanModel, double> validationError) =>
        new() { ValidationError = validationError };

    /// <summary>Fits at this weight, or at each candidate and keeps the best.</summary>
    internal KoopmanModel Fit(Func<double, KoopmanModel> fit)
    {
        if (ValidationError is not { } errorOf)
            return fit(Weight);

        var candidates = Candidates.Select(weight => (Weight: weight, Model: fit(weight)));
        var best = candidates.MinBy(candidate => NanAsWorst(errorOf(candidate.Model)));
        if (best.Weight == 0)
            return best.Model;
        var parts = best.Model.Parts;
        string note = $"The ridge chosen on validation is {best.Weight:0e0}.";
        return best.Model.With(parts with { Warnings = [.. parts.Warnings, note] });
    }

    private static double NanAsWorst(double error) => double.IsNaN(error) ? double.PositiveInfinity : error;
}
