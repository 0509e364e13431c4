using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Picks the variables of a file that make up the data: a main array, and any that the options name as columns.</summary>
internal static partial class VariableChoice
{
    /// <summary>The variables in the order run, time, states, inputs, which is how a file with no names is read for a model.</summary>
    public static List<Variable> Choose(Catalogue catalogue, string file, ReadOptions options, Notes notes)
    {
        var scope = new VariableScope(catalogue, options.Variable);
        if (scope.All.Count == 0)
            throw new KoopmanException($"{file} holds no numbers. Check that it is the file that you mean.");
        KoopmanException.Require(
            scope.Members.Count > 0,
            "data.variable",
            $"{file} has no variable {Wording.Quote(options.Variable)}. It holds {List(scope.All)}. Choose one of those."
        );
        if (options is { Dt: null, Time: null } && catalogue.Scalar("dt") is { } dt)
            notes.Add(
                "dt",
                $"{file} has a variable dt = {dt:G6}, which is not used, so rows are taken as 1 apart. Set data.dt to use it."
            );

        List<Variable> leading = Named([options.Trajectory, options.Time]),
            states = Named(options.States ?? []);
        List<Variable> inputs = [.. Named(options.Inputs ?? []).Select(input => input with { IsInput = true })];
        var main = scope.Main;
        if (
            main is null
            && (
                states.Count == 0
                || options.States!.Any(name => VariableScope.IsDefaultName(name) && scope.Holding(name) is null)
            )
        )
        {
            var taken = leading.Concat(states).Concat(inputs).Select(variable => variable.Arrays[0]).ToHashSet();
            var rest = scope.Members.FindAll(variable => variable.IsCandidate && !taken.Contains(variable.Arrays[0]));
            if (options.Model is null && AreColumns(rest))
                states.AddRange(rest);
            else
                main = Main(rest, scope, file, notes);
        }
        else if (states.Exists(variable => variable.Arrays[0] == main?.Arrays[0]))
        {
            main = null;
        }

        // The times of the training runs may lie beside a held-out variable that they do not belong to.
        var foreign = leading.Find(other => other.Arrays.Count > 1 && other.Arrays.Count != main?.Arrays.Count);
        if (options.Model is not null && main is not null && foreign is not null)
        {
            leading.Remove(foreign);
            notes.Add(
                "foreign",
                $"In {file}, {foreign} belongs to other runs than {Wording.Quote(main.Arrays[0].Variable)}, so it is not used."
            );
        }
        if (main is not null)
            leading.Add(main with { Name = null });
        return [.. leading.Concat(states).Concat(inputs).DistinctBy(variable => variable.Arrays[0])];

        // Each search may go through all the arrays, and a model may have millions of columns. A single number is a column only in a start.
        List<Variable> Named(IEnumerable<string?> columns) =>
            [
                .. columns
                    .OfType<string>()
                    .Take(10_000)
                    .Select(scope.Holding)
                    .OfType<Variable>()
                    .Where(variable =>
                        options.Model is not null || variable.Arrays[0] is not { IsNumeric: true, Count: 1 }
                    ),
            ];
    }

    /// <summary>Named vectors of one length are the columns of a table.</summary>
    private static bool AreColumns(List<Variable> variables) =>
        variables.Count > 0
        && variables.All(variable =>
            variable.IsVector
            && !Positional().IsMatch(variable.Name!)
            && Lengths(variable).SequenceEqual(Lengths(variables[0]))
        );

    private static IEnumerable<double> Lengths(Variable variable) => variable.Arrays.Select(array => array.Count);

    private static Variable Main(List<Variable> rest, VariableScope scope, string file, Notes notes)
    {
        if (rest.Count == 0)
        {
            // Opening what is not numbers throws the reason, which says more than a list.
            scope.Members.Find(variable => !variable.Arrays[0].IsNumeric)?.Arrays[0].Open();
            throw new KoopmanException(
                $"{file} holds no array to read as the states, only {List(scope.All)}. Check that it is the file that you mean."
            );
        }
        long[] rowShape = [.. rest[0].Arrays[0].Shape.Skip(1)];
        if (
            rest.Count > 1
            && rest.All(variable =>
                Positional().IsMatch(variable.Name!) && variable.Arrays[0].Shape.Skip(1).SequenceEqual(rowShape)
            )
        )
        {
            notes.Add(
                "runs",
                $"The {rest.Count} unnamed arrays of {file} are read as runs. To read one of them, set data.variable."
            );
            return new(null, [.. rest.SelectMany(variable => variable.Arrays)]);
        }
        var likely = rest.Count == 1 ? rest : rest.FindAll(variable => !variable.IsVector);
        KoopmanException.Require(
            likely.Count == 1,
            "data.variable",
            $"{file} holds several arrays: {List(rest)}. Set data.variable to the one with the states, "
                + $"or put its name after the path, as in {Path.GetFileName(file)}:{likely.FirstOrDefault(rest[0]).Arrays[0].Variable}."
        );
        if (rest.Count > 1)
        {
            notes.Add(
                "variable",
                $"{likely[0]} is read from {file}, and not {List(rest.Except(likely))}. "
                    + "To use one of those, name it in data.time, data.trajectory or data.inputs."
            );
        }
        return likely[0];
    }

    private static string List(IEnumerable<Variable> variables) =>
        Wording.List(variables.Select(variable => variable.ToString()), 30);

    /// <summary>What numpy.savez calls arrays that are given without names.</summary>
    [GeneratedRegex("^arr_[0-9]+$")]
    private static partial Regex Positional();
}
