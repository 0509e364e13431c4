using System.Globalization;
using KoopmanNet.Storage;

namespace KoopmanNet.Export;

/// <summary>The header of a model in C, which is also its manual.</summary>
internal static class CHeader
{
    // The points of a field are reached by their numbers.
    private const int MostNamedColumns = 1000;

    public static string Text(CModel code) =>
        CText.File([
            CModel.Banner,
            Introduction(code),
            $"#ifndef {code.Macro("H")}\n#define {code.Macro("H")}",
            "#ifdef __cplusplus\nextern \"C\" {\n#endif",
            Sizes(code),
            .. Columns(code, "output", code.Parts.Columns.States),
            .. Columns(code, "input", code.Parts.Columns.Inputs),
            Instance(code),
            $"{StartComment(code)}\n{code.StartDeclaration};",
            $"{StepComment(code)}\n{code.StepDeclaration};",
            $"{ForecastComment(code)}\n{code.ForecastDeclaration};",
            "#ifdef __cplusplus\n}\n#endif",
            "#endif",
        ]);

    private static string Introduction(CModel code)
    {
        var layout = code.Layout;
        List<string> lines =
        [
            $"A Koopman model with {ModelFormat.Word(code.Parts.Observables)} observables. "
                + "All values are in the data's own units.",
            "The functions allocate nothing and change no global, so any number of forecasts can run side by side.",
            "",
            layout.Delays == 0
                ? "A state is one row of outputs."
                : $"A state is the latest {layout.OutputRows} rows of outputs, oldest first.",
        ];
        if (layout.InputDelays > 0)
        {
            lines.Add(
                layout.InputDelays == 1
                    ? "After that come the inputs of the row before the newest."
                    : $"After that come the inputs of the {layout.InputDelays} rows before the newest, oldest first."
            );
        }
        return Comment([.. lines]);
    }

    private static string Sizes(CModel code)
    {
        var layout = code.Layout;
        string unit = code.Parts.Columns.TimeUnit is { } name ? $", in {CText.Quoted(name)}" : "";
        return $"""
            #define {code.Macro("OUTPUTS")} {layout.Channels}
            #define {code.Macro("INPUTS")} {layout.Inputs}
            #define {code.Macro("STATE_SIZE")} {layout.Size}
            #define {code.Macro("OBSERVABLES")} {code.Parts.Dynamics.Side}
            #define {code.Macro("REENCODE_EVERY")} {code.ReencodeEvery} /* In steps; 0 is never. */
            #define {code.Macro("DT")} {code.Constants.Number(code.Parts.Dt)} /* The time of one step{unit}. */
            """;
    }

    private static IEnumerable<string> Columns(CModel code, string kind, IReadOnlyList<string> columns)
    {
        if (columns.Count is 0 or > MostNamedColumns)
            yield break;
        var names = new UniqueNames();
        var members = columns.Select((column, i) => $"    {Member(column, i)} = {i}, /* {CText.Quoted(column)} */\n");
        yield return $"/* The place of each {kind} in a row. */\nenum {{\n{string.Concat(members)}}};";

        string Member(string column, int place)
        {
            string words = CText.Identifier(column);
            string name = words == "" ? place.ToString(CultureInfo.InvariantCulture) : words;
            return code.Macro(names.Take($"{kind}_{name}".ToUpperInvariant()));
        }
    }

    private static string Instance(CModel code)
    {
        List<string> members = [$"{code.Real} observables[{code.Macro("OBSERVABLES")}];"];
        if (code.Layout.Feedthrough)
            members.Add($"{code.Real} inputs[{code.Macro("INPUTS")}]; /* Those of the newest row. */");
        if (code.ReencodeEvery > 0)
        {
            members.Add($"{code.Real} state[{code.Macro("STATE_SIZE")}];");
            members.Add("long age; /* The steps since the state was encoded. */");
        }
        string body = string.Concat(members.Select(member => $"    {member}\n"));
        return "/* All that a running forecast remembers. A copy of it goes on from the same point. */\n"
            + $"typedef struct {{\n{body}}} {code.Instance};";
    }

    private static string StartComment(CModel code) =>
        code.Layout.Feedthrough
            ? Comment("Starts a forecast, or starts it again, from a state and the inputs of its newest row.")
            : Comment("Starts a forecast from a state, or starts it again from newer measurements.");

    private static string StepComment(CModel code) =>
        Comment(
            code.Layout switch
            {
                { Inputs: 0 } => "Takes one step, and writes the new row of outputs.",
                { Feedthrough: true } =>
                    "Takes one step, and writes the new row of outputs. The inputs are that row's own.",
                _ => "Takes one step, during which the inputs act, and writes the new row of outputs.",
            }
        );

    private static string ForecastComment(CModel code) =>
        Comment(
            "Writes the rows of outputs of steps 1, 2 and so on, one after another.",
            code.Layout switch
            {
                { Inputs: 0 } => "The model has no inputs, so they may be null.",
                { Feedthrough: true } =>
                    "There are steps + 1 rows of inputs: the state's newest row has one, and so has each step.",
                _ => "There is a row of inputs for each step. The first acts on step 1.",
            }
        );

    private static string Comment(params string[] lines) =>
        lines is [var only]
            ? $"/* {only} */"
            : $"/*\n{string.Concat(lines.Select(line => $" * {line}".TrimEnd() + "\n"))} */";
}
