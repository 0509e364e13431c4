using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Picks the variables of a file that make up the data: a main array, and any that the options name as columns.</summary>
internal static partial class VariableChoice
{
    /// <summary>The variables in the order run, time, states, inputs, which is how a file with no names is read for a model.</summary>
    public static List<Variable> Choose(Catalogue catalogue, string file, ReadOptions options, Notes notes)
    {
        var all = Variable.Group(catalogue.Arrays, array => array.Variable);
        if (all.Count == 0)
            throw new KoopmanException($"{file} holds no numbers. Check that it is the file that you mean.");
        var scope = options.Variable is { } asked ? Under(catalogue, asked.TrimStart('/')) : Unwrapped(catalogue, all);
        if (scope.Count == 0)
            throw new KoopmanException($"{file} has no variable {Wording.Quote(options.Variable)}. It holds {List(all)}. Choose one of those.") { Setting = "data.variable" };
        var main = scope.Find(variable => variable.Name == "");
        string beside = options.Variable?[..(options.Variable.LastIndexOfAny(['.', '/']) + 1)].TrimStart('/') ?? "";
        var index = new NameIndex([.. scope.Select(variable => variable.Name!)]);
        // Only a name that is not a column of the main array is looked for among the variables.
        Variable? Find(string name) => main is not null && DefaultName().IsMatch(name) ? null
            : index.Find(name) is [var at] ? scope[at] : (Whole(catalogue, beside + name) ?? Whole(catalogue, name)) is { } other ? other with { Name = name } : null;
        List<Variable> Named(IEnumerable<string?>? names) =>
            [.. (names ?? []).OfType<string>().Select(name => ColumnEnding().Replace(name, "")).Distinct().Take(10_000).Select(Find).OfType<Variable>().Where(variable => variable.Arrays[0].Count > 1 || options.Model is not null || !variable.Arrays[0].IsNumeric)];
        List<Variable> leading = Named([options.Trajectory, options.Time]), states = Named(options.States), inputs = [.. Named(options.Inputs).Select(input => input with { IsInput = true })];
        if (options.Dt is null && options.Time is null && catalogue.Scalar("dt") is { } dt)
            notes.Add("dt", $"{file} has a variable dt = {dt:G6}, which is not used, so rows are taken as 1 apart. Set data.dt to use it.");
        if (main is null && (states.Count == 0 || options.States!.Any(name => DefaultName().IsMatch(name) && Find(ColumnEnding().Replace(name, "")) is null)))
        {
            var taken = leading.Concat(states).Concat(inputs).Select(variable => variable.Arrays[0]).ToHashSet();
            var rest = scope.FindAll(variable => variable.IsCandidate && !taken.Contains(variable.Arrays[0]));
            if (rest.Count == 0 && states.Count == 0 && scope.Find(variable => !variable.Arrays[0].IsNumeric) is { } unreadable)
                unreadable.Arrays[0].Open();
            if (rest.Count > 0 && rest.All(variable => variable.IsVector && !Positional().IsMatch(variable.Name!) && variable.Arrays.Select(array => array.Count).SequenceEqual(rest[0].Arrays.Select(array => array.Count))) && options.Model is null)
                states.AddRange(rest);
            else
                main = Main(rest, all, file, notes);
        }
        else if (main is not null && states.Exists(variable => variable.Arrays[0] == main.Arrays[0]))
        {
            main = null;
        }
        // The times of the training runs may lie beside a held-out variable that they do not belong to.
        if (options.Model is not null && main is not null && leading.Find(other => other.Arrays.Count > 1 && other.Arrays.Count != main.Arrays.Count) is { } foreign && leading.Remove(foreign))
            notes.Add("foreign", $"In {file}, {foreign} belongs to other runs than {Wording.Quote(main.Arrays[0].Variable)}, whose rows are taken as dt apart.");
        return [.. leading.Concat(main is null ? [] : [main with { Name = null }]).Concat(states).Concat(inputs).DistinctBy(variable => variable.Arrays[0])];
    }

    private static Variable Main(List<Variable> rest, List<Variable> all, string file, Notes notes)
    {
        if (rest.Count > 1 && rest.All(variable => Positional().IsMatch(variable.Name!) && variable.Arrays[0].Shape.Skip(1).SequenceEqual(rest[0].Arrays[0].Shape.Skip(1))))
        {
            notes.Add("runs", $"The {rest.Count} unnamed arrays of {file} are read as runs. To read one of them, set data.variable.");
            return new(null, [.. rest.SelectMany(variable => variable.Arrays)]);
        }
        if ((rest.Count == 1 ? rest : rest.FindAll(variable => !variable.IsVector)) is not [var main])
        {
            throw new KoopmanException(rest.Count == 0
                ? $"{file} holds no array to read as the states, only {List(all)}. Check that it is the file that you mean."
                : $"{file} holds several arrays: {List(rest)}. Set data.variable to the one with the states, or put its name after the path, as in {Path.GetFileName(file)}:{rest[0].Arrays[0].Variable}.")
            { Setting = "data.variable" };
        }
        if (rest.Count > 1)
            notes.Add("variable", $"{main} is read from {file}, and not {List(rest.Where(other => other != main))}. To use one of those, name it in data.time, data.trajectory or data.inputs.");
        return main;
    }

    /// <summary>What a name or pattern matches, as one variable called "", and what is inside the structs or groups that it matches.</summary>
    private static List<Variable> Under(Catalogue catalogue, string pattern)
    {
        foreach (bool ignoreCase in (bool[])[false, true])
        {
            string? Inner(StoredArray array) => FilePatterns.Matches(pattern, array.Label, ignoreCase) && !pattern.Contains('*') ? "" : Enumerable.Range(1, array.Variable.Length)
                .Where(end => (end == array.Variable.Length || array.Variable[end] is '.' or '/') && FilePatterns.Matches(pattern, array.Variable[..end], ignoreCase))
                .Select(end => array.Variable[Math.Min(end + 1, array.Variable.Length)..]).FirstOrDefault();
            var found = catalogue.Arrays.Where(array => Inner(array) is not null && (array.IsNumeric && array.Count > 1 || !pattern.Contains('*')));
            if (Variable.Group(pattern.Contains('*') ? found.OrderBy(array => array.Variable, NaturalOrder.Comparer) : found, array => Inner(array)!) is [_, ..] scope)
                return scope;
        }
        return [];
    }

    private static Variable? Whole(Catalogue catalogue, string pattern) => Under(catalogue, pattern).Find(variable => variable.Name == "");

    /// <summary>The fields of a file's only struct or group go by their own names.</summary>
    private static List<Variable> Unwrapped(Catalogue catalogue, List<Variable> all) =>
        all.Select(variable => variable.Name!.Split('.', '/')[0]).Distinct().ToList() is [{ Length: > 0 } only] && all.All(variable => variable.Name != only) && Under(catalogue, only) is [_, ..] fields ? fields : all;

    private static string List(IEnumerable<Variable> variables) => Wording.List(variables.Select(variable => variable.ToString()), 30);

    [GeneratedRegex(@"^x[0-9]+(\.re|\.im)?$")]
    private static partial Regex DefaultName();

    /// <summary>What numpy.savez calls arrays that are given without names.</summary>
    [GeneratedRegex("^arr_[0-9]+$")]
    private static partial Regex Positional();

    [GeneratedRegex(@"(\[[0-9]+\])?(\.re|\.im)?$")]
    private static partial Regex ColumnEnding();
}
