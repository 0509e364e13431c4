using System.Diagnostics;
using KoopmanNet.Models;

namespace KoopmanNet.Export;

/// <summary>
/// The kernels that one source file calls. It holds no others, since compilers warn of unused functions.
/// </summary>
internal sealed class CKernels(ExportPrecision precision)
{
    private readonly OrderedDictionary<string, string> definitions = [];

    /// <summary>Each comes after those that it calls.</summary>
    public IEnumerable<string> Definitions => definitions.Values;

    /// <summary>The statement that calls a kernel.</summary>
    public string Call(Kernel kernel, params object[] arguments)
    {
        Define(kernel);
        return $"{kernel.Name}({string.Join(", ", arguments)});";
    }

    /// <summary>The kernel that replaces each entry of an array by a function of it.</summary>
    public Kernel Of(ElementFunction function) =>
        function switch
        {
            ElementFunction.Silu => SigmoidKernels.Silu(precision),
            ElementFunction.Tanh => SigmoidKernels.Tanh(precision),
            ElementFunction.Relu => Kernel.EntryByEntry("apply_relu", "", "y[i] = y[i] < 0 ? 0 : y[i];"),
            ElementFunction.Square => Kernel.EntryByEntry("apply_square", "", "y[i] *= y[i];"),
            ElementFunction.Exp => FromMathLibrary("exp"),
            ElementFunction.Cos => FromMathLibrary("cos"),
            ElementFunction.Floor => FromMathLibrary("floor"),
            _ => throw new UnreachableException($"{function} has no C form."),
        };

    private void Define(Kernel kernel)
    {
        foreach (var called in kernel.Calls)
            Define(called);
        definitions[kernel.Name] = kernel.Definition;
    }

    private Kernel FromMathLibrary(string function)
    {
        string suffix = precision == ExportPrecision.Float32 ? "f" : "";
        return Kernel.EntryByEntry($"apply_{function}", "", $"y[i] = {function}{suffix}(y[i]);");
    }
}
