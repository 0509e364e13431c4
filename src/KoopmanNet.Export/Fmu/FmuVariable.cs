using System.Text;
using KoopmanNet.Models;

namespace KoopmanNet.Export;

/// <summary>What a variable is to the master.</summary>
internal enum Causality
{
    Input,
    Output,
    Parameter,
}

/// <summary>A real variable of an FMU.</summary>
internal sealed record FmuVariable(string Name, Causality Causality, double Start, string? Description = null)
{
    /// <summary>In the order of their value references: the inputs, the outputs, and the state at the start.</summary>
    public static FmuVariable[] Of(ModelParts model, UniqueNames names)
    {
        var layout = model.Layout;
        string[] outputs = [.. model.Columns.States.Select(column => names.Take(Printable(column)))];
        string[] inputs = [.. model.Columns.Inputs.Select(column => names.Take(Printable(column)))];
        List<(string Signal, int StepsBefore)> state = [];
        for (int before = layout.Delays; before >= 0; before--)
            state.AddRange(outputs.Select(output => (output, before)));
        for (int before = layout.InputDelays; before >= 1; before--)
            state.AddRange(inputs.Select(input => (input, before)));

        double[] firstOutputs = model.FirstState[layout.NewestRowOffset..layout.OutputSize];
        return
        [
            .. inputs.Zip(model.InputNearFirstState(), (name, start) => new FmuVariable(name, Causality.Input, start)),
            .. outputs.Zip(firstOutputs, (name, start) => new FmuVariable(name, Causality.Output, start)),
            .. state.Zip(model.FirstState, (entry, start) => Parameter(entry.Signal, entry.StepsBefore, start)),
        ];

        FmuVariable Parameter(string signal, int before, double start)
        {
            string name = before == 0 ? $"{signal}.start" : $"{signal}.before_{before}";
            string when = before switch
            {
                0 => "at the start",
                1 => "1 step before the start",
                _ => $"{before} steps before the start",
            };
            return new(names.Take(name), Causality.Parameter, start, $"The value of {signal} {when}");
        }
    }

    /// <summary>A name may hold any character that XML can, but for tabs and line ends.</summary>
    private static string Printable(string column)
    {
        var runes = column.EnumerateRunes().Select(rune => IsPrintable(rune) ? rune : new Rune('_'));
        return column == "" ? "_" : string.Concat(runes);

        static bool IsPrintable(Rune rune) => !Rune.IsControl(rune) && rune.Value is not (0xFFFE or 0xFFFF);
    }
}
