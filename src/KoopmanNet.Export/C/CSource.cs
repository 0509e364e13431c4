namespace KoopmanNet.Export;

/// <summary>
/// The source file of a model in C: its constants, its kernels and the functions that the header declares.
/// </summary>
internal static class CSource
{
    public static string Text(CModel code)
    {
        // These come first, since they may call further kernels.
        string[] entryPoints =
        [
            CText.Function(code.StartDeclaration, Start(code)),
            CText.Function(code.StepDeclaration, Step(code)),
            CText.Function(code.ForecastDeclaration, Forecast(code)),
        ];
        return CText.File([
            CModel.Banner,
            $"#include \"{code.Options.HeaderFile}\"",
            "#include <math.h>",
            $"typedef {code.Real} real;",
            .. code.Kernels.Definitions,
            .. code.Constants.Definitions,
            .. code.Functions.Select(function => function.Text),
            .. entryPoints,
        ]);
    }

    private static IEnumerable<string> Start(CModel code)
    {
        yield return $"encode(state, {DirectInputs(code)}model->observables);";
        if (code.Layout.Feedthrough)
            yield return RememberInputs(code);
        if (code.ReencodeEvery == 0)
            yield break;
        yield return code.Kernels.Call(Kernel.Copy, code.Layout.Size, "state", "model->state");
        yield return "model->age = 0;";
    }

    private static IEnumerable<string> Step(CModel code)
    {
        var layout = code.Layout;
        bool reencodes = code.ReencodeEvery > 0;

        // With feedthrough the caller gives the new row's inputs, and those of the row before act on the step.
        string acting = layout.Feedthrough ? "model->inputs" : "inputs";
        yield return $"advance(model->observables, {(layout.Inputs > 0 ? acting + ", " : "")}model->observables);";
        if (reencodes && layout.InputDelays > 0)
        {
            string pastInputs = $"model->state + {layout.OutputSize}";
            yield return code.Kernels.Call(Kernel.Push, layout.PastInputSize, layout.Inputs, acting, pastInputs);
        }
        if (layout.Feedthrough)
            yield return RememberInputs(code);
        string direct = layout.Feedthrough ? "model->inputs, " : "";
        yield return $"decode(model->observables, {direct}outputs);";
        if (!reencodes)
            yield break;

        yield return code.Kernels.Call(Kernel.Push, layout.OutputSize, layout.Channels, "outputs", "model->state");
        yield return "model->age++;";
        yield return $"if (model->age == {code.Macro("REENCODE_EVERY")}) {{";
        yield return $"    encode(model->state, {direct}model->observables);";
        yield return "    model->age = 0;";
        yield return "}";
    }

    private static IEnumerable<string> Forecast(CModel code)
    {
        var layout = code.Layout;
        string nextInputs = $"    inputs += {code.Macro("INPUTS")};";
        yield return $"{code.Instance} model;";
        yield return "";
        if (layout.Inputs == 0)
            yield return "(void)inputs;";
        yield return $"{code.Name}_start(&model, state{(layout.Feedthrough ? ", inputs" : "")});";
        yield return "for (int step = 0; step < steps; step++) {";
        if (layout.Feedthrough)
            yield return nextInputs;
        yield return $"    {code.Name}_step(&model, {(layout.Inputs > 0 ? "inputs, " : "")}prediction);";
        if (layout is { Inputs: > 0, Feedthrough: false })
            yield return nextInputs;
        yield return $"    prediction += {code.Macro("OUTPUTS")};";
        yield return "}";
    }

    private static string DirectInputs(CModel code) => code.Layout.Feedthrough ? "inputs, " : "";

    private static string RememberInputs(CModel code) =>
        code.Kernels.Call(Kernel.Copy, code.Layout.Inputs, "inputs", "model->inputs");
}
