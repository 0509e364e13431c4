using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Picks the variables that make up the data: a main array, and any that the options name.</summary>
internal sealed partial class VariableChoice(VariableScope scope, string file, ReadOptions options, Notes notes)
{
    // Each search may go through all the arrays, and a model may have millions of columns.
    private const int MostNamesSearched = 10_000;

    /// <summary>
    /// The variables in the order run, time, states, inputs, which is how a file with no names is read for a model.
    /// </summary>
    public static List<Variable> Choose(Catalogue catalogue, string file, ReadOptions options, Notes notes)
    {
        var scope = new VariableScope(catalogue, options.Variable);
        if (scope.All.Count == 0)
            throw new KoopmanException($"{file} holds no numbers. Check that it is the file that you mean.");
        KoopmanException.Require(
            scope.Members.Count > 0,
            "data.variable",
            $"{file} has no variable {Wording.Quote(options.Variable)}. "
                + $"It holds {Variable.List(scope.All)}. Choose one of those."
        );
        if (options is { Dt: null, Time: null } && catalogue.Scalar("dt") is { } dt)
        {
            notes.Add(
                "dt",
                $"{file} has a variable dt = {dt:G6}, which is not used, so rows are taken as 1 apart. "
                    + "Set data.dt to use it."
            );
        }
        return new VariableChoice(scope, file, options, notes).Choose();
    }

    private List<Variable> Choose()
    {
        var runAndTime = Holding([options.Trajectory, options.Time]);
        var states = Holding(options.States ?? []);
        var inputs = Holding(options.Inputs ?? []).ConvertAll(input => input with { IsInput = true });

        var main = scope.Main;
        if (main is null && NeedsMoreStates(states))
        {
            var unused = CandidatesOtherThan([.. runAndTime, .. states, .. inputs]);
            if (options.Model is null && AreColumns(unused))
                states.AddRange(unused);
            else
                main = MainAmong(unused);
        }
        else if (states.Exists(state => state.First == main?.First))
        {
            // The states name the selected array, so its columns go by that name.
            main = null;
        }

        if (main is not null)
        {
            RemoveIfOfOtherRuns(runAndTime, main);
            states.Insert(0, main with { Name = null });
        }
        SimulinkLog.RequireSimultaneous([.. states, .. inputs], file);
        return [.. runAndTime.Concat(states).Concat(inputs).DistinctBy(variable => variable.First)];
    }

    /// <summary>The variables that hold these columns. A single number is a column only in a model's start.</summary>
    private List<Variable> Holding(IEnumerable<string?> columns)
    {
        var found = columns.OfType<string>().Take(MostNamesSearched).Select(scope.Holding).OfType<Variable>();
        return [.. found.Where(variable => options.Model is not null || !variable.First.IsSingleNumber)];
    }

    /// <summary>Whether no states are named, or some such as x0 that can only be columns of a main array.</summary>
    private bool NeedsMoreStates(List<Variable> states) =>
        states.Count == 0
        || options.States!.Any(name => VariableScope.IsDefaultName(name) && scope.Holding(name) is null);

    private List<Variable> CandidatesOtherThan(List<Variable> used)
    {
        var usedArrays = used.Select(variable => variable.First).ToHashSet();
        // Each of Simulink's signals has its own copy of the times, and one index serves them all.
        if (options.Time is not null)
            usedArrays.UnionWith(scope.Members.Select(signal => signal.First.Times).OfType<StoredArray>());
        return scope.Members.FindAll(variable => variable.IsCandidate && !usedArrays.Contains(variable.First));
    }

    /// <summary>Named vectors of one length are the columns of a table.</summary>
    private static bool AreColumns(List<Variable> variables)
    {
        static IEnumerable<double> Lengths(Variable variable) => variable.Arrays.Select(array => array.Count);
        bool IsColumn(Variable variable) =>
            variable.IsVector && !IsUnnamed(variable) && Lengths(variable).SequenceEqual(Lengths(variables[0]));
        return variables.Count > 0 && variables.TrueForAll(IsColumn);
    }

    /// <summary>The only candidate, or the only one that is not a vector. Any other choice is the user's.</summary>
    private Variable MainAmong(List<Variable> candidates)
    {
        if (candidates.Count == 0)
            throw NoStates();
        if (candidates.Count == 1)
            return candidates[0];
        if (AreUnnamedRuns(candidates))
        {
            notes.Add(
                "runs",
                $"The {candidates.Count} unnamed arrays of {file} are read as runs. "
                    + "To read one of them, set data.variable."
            );
            return new(null, [.. candidates.SelectMany(variable => variable.Arrays)]);
        }

        var matrices = candidates.FindAll(variable => !variable.IsVector);
        var main = matrices.FirstOrDefault(candidates[0]);
        KoopmanException.Require(
            matrices.Count == 1,
            "data.variable",
            $"{file} holds several arrays: {Variable.List(candidates)}. Set data.variable to the one with the states, "
                + $"or put its name after the path, as in {Path.GetFileName(file)}:{main.First.Variable}."
        );
        notes.Add(
            "variable",
            $"{main} is read from {file}, and not {Variable.List(candidates.Except(matrices))}. "
                + "To use one of those, name it in data.time, data.trajectory or data.inputs."
        );
        return main;
    }

    private KoopmanException NoStates()
    {
        // Opening what is not numbers throws the reason, which says more than a list.
        scope.Members.Find(variable => !variable.First.IsNumeric)?.First.Open();
        return new(
            $"{file} holds no array to read as the states, only {Variable.List(scope.All)}. "
                + "Check that it is the file that you mean."
        );
    }

    /// <summary>Whether these are the arrays of numpy.savez(file, *runs), which differ only in length.</summary>
    private static bool AreUnnamedRuns(List<Variable> variables)
    {
        var rowShape = variables[0].First.Shape.Skip(1);
        return variables.TrueForAll(run => IsUnnamed(run) && run.First.Shape.Skip(1).SequenceEqual(rowShape));
    }

    /// <summary>The times of the training runs may lie beside a held-out variable that they do not fit.</summary>
    private void RemoveIfOfOtherRuns(List<Variable> runAndTime, Variable main)
    {
        var foreign = runAndTime.Find(other => other.Arrays.Count > 1 && other.Arrays.Count != main.Arrays.Count);
        if (options.Model is null || foreign is null)
            return;
        runAndTime.Remove(foreign);
        notes.Add(
            "foreign",
            $"In {file}, {foreign} belongs to other runs than {Wording.Quote(main.First.Variable)}, so it is not used."
        );
    }

    private static bool IsUnnamed(Variable variable) => PositionalName().IsMatch(variable.Name!);

    /// <summary>What numpy.savez calls arrays that are given without names.</summary>
    [GeneratedRegex("^arr_[0-9]+$")]
    private static partial Regex PositionalName();
}
