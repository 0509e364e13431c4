namespace KoopmanNet.Models;

/// <summary>A function of one vector and a row of inputs, as operations in the order in which they run.</summary>
internal sealed class OperationList
{
    private readonly List<Operation> operations = [];

    /// <param name="values">A state, or observables.</param>
    /// <param name="input">A row of inputs, or null for a function that reads none.</param>
    /// <param name="result">What the function gives. It may be <paramref name="values"/> itself.</param>
    public OperationList(Argument values, Argument? input, Operation result)
    {
        Values = values;
        Input = input;
        Result = result;
        HashSet<Operation> listed = [];
        List(result);

        void List(Operation operation)
        {
            if (operation is Argument || listed.Contains(operation))
                return;
            foreach (var operand in operation.Operands)
                List(operand);
            listed.Add(operation);
            operations.Add(operation);
        }
    }

    public Argument Values { get; }

    public Argument? Input { get; }

    public Operation Result { get; }

    /// <summary>Each comes after its operands. The arguments are not among them.</summary>
    public IReadOnlyList<Operation> Operations => operations;

    /// <summary>
    /// Runs the operations, in float32 where <paramref name="isFloat32"/> says so and else in float64.
    /// </summary>
    public double[] Evaluate(double[] values, double[] input, Func<Operation, bool> isFloat32)
    {
        Dictionary<Operation, double[]> known = new() { [Values] = values };
        if (Input is not null)
            known[Input] = input;
        foreach (var operation in operations)
            known[operation] = isFloat32(operation) ? InFloat32(operation) : operation.Evaluate(Known);
        return known[Result];

        double[] Known(Operation operand) => known[operand];

        double[] InFloat32(Operation operation)
        {
            float[] result = operation.Evaluate(operand => Array.ConvertAll(known[operand], value => (float)value));
            return Array.ConvertAll(result, value => (double)value);
        }
    }
}
