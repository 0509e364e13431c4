using System.Diagnostics;
using KoopmanNet.Models;

namespace KoopmanNet.Export;

/// <summary>
/// Prints a list of operations as a C function, a call of a kernel for each. It works on local arrays and writes its
/// result last, so the result may overlap an argument.
/// </summary>
internal sealed class CFunction
{
    private readonly CConstants constants;
    private readonly CKernels kernels;
    private readonly Dictionary<Operation, int> readers;
    private readonly Dictionary<Operation, string> printed = [];
    private readonly List<string> arrays = [];
    private readonly List<string> statements = [];

    public CFunction(string name, string purpose, OperationList list, CConstants constants, CKernels kernels)
    {
        this.constants = constants;
        this.kernels = kernels;
        readers = list
            .Operations.SelectMany(operation => operation.Operands)
            .CountBy(operand => operand)
            .ToDictionary();
        Argument[] arguments = list.Input is null ? [list.Values] : [list.Values, list.Input];
        foreach (var argument in arguments)
            printed[argument] = argument.Name;
        foreach (var operation in list.Operations)
            printed[operation] = Print(operation);
        Call(Kernel.Copy, list.Result.Size, printed[list.Result], "result");

        string parameters = string.Concat(arguments.Select(argument => $"const real *{argument.Name}, "));
        string declaration = $"/* {purpose} */\nstatic void {name}({parameters}real *result)";
        Text = CText.Function(declaration, arrays.Count == 0 ? statements : [.. arrays, "", .. statements]);
    }

    public string Text { get; }

    /// <summary>The numbers in its local arrays.</summary>
    public long LocalNumbers { get; private set; }

    /// <summary>Adds the statements of an operation, and gives the expression for its values.</summary>
    private string Print(Operation operation) =>
        operation switch
        {
            MatrixProduct product => Product(product),
            Rescaling rescaling => Rescale(rescaling),
            Elementwise elementwise => Apply(elementwise),
            Concatenation concatenation => Concatenate(concatenation),
            Slice slice => Offset(printed[slice.X], slice.First),
            RecurrenceStep step => Recur(step),
            ChainedProducts products => Multiply(products),
            GainProduct gain => Gain(gain),
            _ => throw new UnreachableException($"{operation.GetType().Name} has no C form."),
        };

    private static string Offset(string array, int first) => first == 0 ? array : $"{array} + {first}";

    private void Call(Kernel kernel, params object[] arguments) => statements.Add(kernels.Call(kernel, arguments));

    private string NewArray(int size)
    {
        string name = $"v{arrays.Count + 1}";
        arrays.Add($"real {name}[{size}];");
        LocalNumbers += size;
        return name;
    }

    private string CopyOf(string source, int size)
    {
        string copy = NewArray(size);
        Call(Kernel.Copy, size, source, copy);
        return copy;
    }

    /// <summary>An operand's values in an array that may be changed: its own if nothing else reads it.</summary>
    private string Writable(Operation operand)
    {
        bool ownsArray = operand is not (Argument or Slice);
        return ownsArray && readers[operand] == 1 ? printed[operand] : CopyOf(printed[operand], operand.Size);
    }

    private string Filled(int size, double value)
    {
        string array = NewArray(size);
        Call(Kernel.Fill, size, constants.Number(value), array);
        return array;
    }

    private string[] Vectors(Operation operation) =>
        [.. operation.Constants.Select(constant => constants.Vector(constant.Name, constant.Values.Data))];

    private string Product(MatrixProduct product)
    {
        int size = product.Size;
        string weights = constants.Matrix(product.Name, product.Weights);
        string? bias = product.Bias is var (name, values) ? constants.Vector(name, values) : null;
        string sum;
        if (product.Addend is { } addend)
        {
            sum = Writable(addend);
            if (bias is not null)
                Call(Kernel.Add, size, bias, sum);
        }
        else
        {
            sum = bias is null ? Filled(size, 0) : CopyOf(bias, size);
        }
        Call(Kernel.AddProduct, size, product.X.Size, weights, printed[product.X], sum);
        return sum;
    }

    private string Rescale(Rescaling rescaling)
    {
        string x = Writable(rescaling.X);
        Call(Kernel.Rescale, [rescaling.Size, .. Vectors(rescaling), x]);
        return x;
    }

    private string Apply(Elementwise elementwise)
    {
        string x = Writable(elementwise.X);
        string[] work = elementwise.Function == ElementFunction.Silu ? [NewArray(elementwise.Size)] : [];
        Call(kernels.Of(elementwise.Function), [elementwise.Size, .. work, x]);
        return x;
    }

    private string Concatenate(Concatenation concatenation)
    {
        string joined = NewArray(concatenation.Size);
        int filled = 0;
        if (concatenation.StartsWithOne)
        {
            statements.Add($"{joined}[0] = 1;");
            filled = 1;
        }
        foreach (var part in concatenation.Operands)
        {
            Call(Kernel.Copy, part.Size, printed[part], Offset(joined, filled));
            filled += part.Size;
        }
        return joined;
    }

    private string Recur(RecurrenceStep step)
    {
        string next = NewArray(step.Size);
        string value = $"{constants.Number(step.A)} * {Entry(step.X)}{Times(step.Last)}";
        if (step.B != 0)
            value += $" - {constants.Number(step.B)}{Times(step.BeforeLast)}";
        statements.Add($"for (int i = 0; i < {step.Size}; i++)");
        statements.Add($"    {next}[i] = {value};");
        return next;

        string Entry(Operation operand) => operand is Slice ? $"({printed[operand]})[i]" : $"{printed[operand]}[i]";
        string Times(Operation? operand) => operand is null ? "" : $" * {Entry(operand)}";
    }

    private string Multiply(ChainedProducts products)
    {
        string parents = constants.Indexes(products.Name + ".parents", products.Parents);
        string factors = constants.Indexes(products.Name + ".factors", products.Factors);
        string result = NewArray(products.Size);
        Call(Kernel.ChainProducts, products.Size, parents, factors, printed[products.Table], result);
        return result;
    }

    private string Gain(GainProduct gain)
    {
        string deviation = CopyOf(printed[gain.U], gain.U.Size);
        Call(Kernel.Subtract, gain.U.Size, Vectors(gain)[0], deviation);
        string sum = Writable(gain.Addend);
        Call(Kernel.AddProduct, gain.Size, gain.U.Size, printed[gain.Entries], deviation, sum);
        return sum;
    }
}
