namespace KoopmanNet.Data;

/// <summary>Lays the signals of Simulink's structs side by side on one time axis, for <c>koopman init</c>.</summary>
internal static class SimulinkSurvey
{
    /// <summary>Null if the scope holds no such signals.</summary>
    public static ReadOptions? Choose(VariableScope scope, ReadOptions options, string file, List<string> findings)
    {
        var signals = scope.Members.FindAll(variable => variable.First.Times is not null && variable.IsCandidate);
        if (signals.Count == 0 || scope.Main is not null || options.States is not null)
            return null;

        // The signals that were logged at the same times as most others, or else the most often.
        bool AreSimultaneous(Variable one, Variable other) => SimulinkLog.AreSimultaneous(one.First, other.First, file);
        var sameTimes = signals
            .Select(signal => signals.FindAll(other => AreSimultaneous(signal, other)))
            .MaxBy(group => (group.Count, group[0].First.Times!.Count))!;
        if (sameTimes.Count < signals.Count)
            findings.Add($"Left out as logged at other times: {Variable.List(signals.Except(sameTimes))}.");

        string[] names = [.. sameTimes.Select(signal => signal.Name!)];
        string[] inputs = [.. options.Inputs ?? Inputs(names, findings)];
        var times = sameTimes[0].First.Times!;
        return options with
        {
            Time = options.Time ?? scope.Members.Find(member => member.First == times)?.Name ?? times.Variable,
            States = [.. names.Except(inputs)],
            Inputs = inputs.Length == 0 ? null : inputs,
        };
    }

    /// <summary>A signal is named by its struct.</summary>
    private static string[] Inputs(string[] signals, List<string> findings)
    {
        string[] structs = [.. signals.Select(VariablePath.Root)];
        string[] inputs = [.. signals.Where((_, index) => InputNames.IsCertain(structs[index], structs))];
        if (inputs.Length == 0 || inputs.Length == signals.Length)
            return [];
        findings.Add(VariableRoles.InputFinding(inputs));
        return inputs;
    }
}
