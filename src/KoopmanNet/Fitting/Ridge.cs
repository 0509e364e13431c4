namespace KoopmanNet;

/// <summary>A penalty on the size of K and B, as a share of each observable's mean square. The default is none.</summary>
public readonly record struct Ridge
{
    internal double Weight { get; private init; }

    internal Func<KoopmanModel, double>? Judge { get; private init; }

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

    /// <summary>The weight, from 0 and 1e-14, 1e-12 up to 1e-2, whose model forecasts the validation data best.</summary>
    public static Ridge ChosenOn(Trajectories validation, EvaluationOptions? evaluation = null) =>
        ChosenBy(model => Evaluator.Score(model, validation, evaluation).Mse);

    internal static Ridge ChosenBy(Func<KoopmanModel, double> judge) => new() { Judge = judge };

    /// <summary>Fits at this weight, or at each candidate and keeps the best.</summary>
    internal KoopmanModel Fit(Func<double, KoopmanModel> fit)
    {
        if (Judge is not { } judge)
            return fit(Weight);
        var (weight, best) = new[] { 0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2 }
            .Select(w => (Weight: w, Model: fit(w)))
            .MinBy(candidate => judge(candidate.Model) is var mse && double.IsNaN(mse) ? double.PositiveInfinity : mse);
        return weight == 0
            ? best
            : new(
                best.Parts with
                {
                    Warnings = [.. best.Parts.Warnings, $"The ridge chosen on validation is {weight:0e0}."],
                }
            );
    }
}
