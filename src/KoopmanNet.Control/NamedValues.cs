using static System.FormattableString;

namespace KoopmanNet.Control;

/// <summary>Turns settings that go by name into arrays in the model's order, and refuses wrong ones.</summary>
internal static class NamedValues
{
    private const int MostNamesShown = 12;

    public static void RequireInputs(KoopmanModel model)
    {
        if (model.Columns.Inputs.Count == 0)
        {
            throw new KoopmanException(
                "The model has no inputs, so there is nothing to control with. "
                    + "Name the input columns in data.inputs, and train again."
            );
        }
    }

    /// <summary>A value for each name.</summary>
    /// <param name="given">The setting.</param>
    /// <param name="key">What messages call the setting.</param>
    /// <param name="names">The names that it may have.</param>
    /// <param name="kind">What messages call those, such as "inputs".</param>
    /// <param name="absent">The value of a name that it does not have.</param>
    public static T[] InOrder<T>(
        IReadOnlyDictionary<string, T> given,
        string key,
        IReadOnlyList<string> names,
        string kind,
        T absent
    )
    {
        if (given.Keys.Except(names).FirstOrDefault() is { } unknown)
        {
            string known = string.Join(", ", names.Take(MostNamesShown));
            string more = names.Count > MostNamesShown ? $" and {names.Count - MostNamesShown} more" : "";
            throw new KoopmanException($"{key} names '{unknown}', but the model's {kind} are: {known}{more}.");
        }
        return [.. names.Select(name => given.GetValueOrDefault(name, absent))];
    }

    /// <summary>A weight for each name, which is zero where none is given.</summary>
    public static double[] Weights(
        IReadOnlyDictionary<string, double> given,
        string key,
        IReadOnlyList<string> names,
        string kind
    )
    {
        foreach (var (name, weight) in given)
        {
            if (!double.IsFinite(weight) || weight < 0)
                throw new KoopmanException(Invariant($"{key} gives '{name}' the weight {weight}. Give 0 or more."));
        }
        return InOrder(given, key, names, kind, absent: 0);
    }

    /// <summary>The weight of each state, of which at least one must be positive.</summary>
    public static double[] Track(IReadOnlyDictionary<string, double> given, KoopmanModel model)
    {
        double[] weights = Weights(given, "track", model.Columns.States, "states");
        if (weights.Any(weight => weight > 0))
            return weights;
        throw new KoopmanException(
            $"No state is tracked. Give one a positive weight, as in track: {{{model.Columns.States[0]}: 1}}."
        );
    }
}
