using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// The variables of a file that its author has split already, as the names show: train and val, or X_train and X_test.
/// </summary>
internal sealed partial record HeldOutVariables(string Train, string? Validation, string? Test)
{
    private static readonly string[] ValidationWords = ["val", "valid", "validation"];
    private static readonly string[] TestWords = ["test", "testing"];

    /// <summary>
    /// Null unless a variable or a struct is named for training, and another like it for holding out.
    /// </summary>
    public static HeldOutVariables? Find(Catalogue catalogue, string? asked)
    {
        // What is inside each: the names of a struct's arrays, or "" for an array itself.
        var contents = catalogue
            .Arrays.Where(array => array.HasSeveralNumbers)
            .GroupBy(array => VariablePath.Root(array.Variable))
            .ToDictionary(
                root => root.Key,
                root => root.Select(array => array.Variable[root.Key.Length..]).ToHashSet()
            );
        string[] training = [.. contents.Keys.Where(name => TrainingWord().IsMatch(name))];

        // With X_train and U_train, a held-out X would be read beside the inputs of the training runs.
        if (training is not [var train] || (asked is not null && asked != train))
            return null;
        var found = new HeldOutVariables(train, Sibling(ValidationWords), Sibling(TestWords));
        return found is { Validation: null, Test: null } ? null : found;

        string? Sibling(string[] words) =>
            contents.Keys.FirstOrDefault(name =>
                words.Any(word => name.Equals(TrainingWord().Replace(train, word), StringComparison.OrdinalIgnoreCase))
                && contents[name].IsSupersetOf(contents[train])
            );
    }

    public string Finding()
    {
        string[] heldOut = [.. new[] { Validation, Test }.OfType<string>()];
        return $"By their names, {Wording.Quote(Train)} is the training data, "
            + $"and {Wording.Names(heldOut)} {Wording.Is(heldOut.Length)} held out.";
    }

    [GeneratedRegex("(?<![a-z])[tT]rain(ing)?|Train(ing)?|TRAIN(ING)?")]
    private static partial Regex TrainingWord();
}
