using System.Diagnostics;
using KoopmanNet.Analysis;
using KoopmanNet.Models;
using static Onnx.TensorProto.Types;

namespace KoopmanNet.Onnx;

/// <summary>Prints a list of operations as ONNX operators, on matrices of [batch, features].</summary>
internal sealed class OperationNodes
{
    private readonly Graph graph;
    private readonly Dictionary<Operation, (string Name, DataType Type)> printed = [];

    // The type of the operation that is being printed.
    private DataType type;

    private OperationNodes(Graph graph) => this.graph = graph;

    /// <summary>The type in which values pass from one list of operations to the next.</summary>
    public static DataType WorkingType(Float32Parts float32) => float32.Operations ? DataType.Float : DataType.Double;

    /// <summary>Adds the operations to a graph, from arguments of the working type to a result of that type.</summary>
    public static string Add(Graph graph, OperationList list, Float32Parts float32, string values, string? input)
    {
        var nodes = new OperationNodes(graph);
        var working = WorkingType(float32);
        nodes.printed[list.Values] = (values, working);
        if (list.Input is not null)
            nodes.printed[list.Input] = (input!, working);
        foreach (var operation in list.Operations)
        {
            nodes.type = float32.Includes(operation) ? DataType.Float : DataType.Double;
            nodes.printed[operation] = (nodes.Print(operation), nodes.type);
        }
        nodes.type = working;
        return nodes.Value(list.Result);
    }

    private string Print(Operation operation) =>
        operation switch
        {
            MatrixProduct product => Product(product),
            Rescaling rescaling => Rescale(rescaling),
            Elementwise elementwise => Function(elementwise.Function, Value(elementwise.X)),
            Concatenation concatenation => Concatenate(concatenation),
            Slice slice => graph.Columns(Value(slice.X), slice.First, slice.First + slice.Size),
            RecurrenceStep step => Recur(step),
            ChainedProducts products => Multiply(products),
            GainProduct gain => Gain(gain),
            _ => throw new UnreachableException($"{operation.GetType().Name} has no ONNX form."),
        };

    private string Value(Operation operand)
    {
        var (name, own) = printed[operand];
        return graph.Cast(name, own, type);
    }

    private string Number(double value) => graph.Scalar(value, type);

    private string[] Vectors(Operation operation) =>
        [.. operation.Constants.Select(constant => graph.Vector(constant.Name, constant.Values.Data, type))];

    /// <summary>x · weightsᵀ, so that the matrix is stored as the model holds it.</summary>
    private string Product(MatrixProduct product)
    {
        List<string> addends = [];
        if (product.Bias is { } bias)
            addends.Add(graph.Vector(bias.Name, bias.Values, type));
        if (product.Addend is { } addend)
            addends.Add(Value(addend));
        string weights = graph.Matrix(product.Name, product.Weights, type);
        string sum = graph.Op("Gemm", [Value(product.X), weights, .. addends.Take(1)], Graph.Attribute("transB", 1));
        return addends.Count > 1 ? graph.Op("Add", sum, addends[1]) : sum;
    }

    private string Rescale(Rescaling rescaling)
    {
        string[] constants = Vectors(rescaling);
        string shifted = graph.Op("Add", Value(rescaling.X), constants[0]);
        string scaled = graph.Op("Mul", shifted, constants[1]);
        return graph.Op("Add", scaled, constants[2]);
    }

    private string Function(ElementFunction function, string x) =>
        function switch
        {
            // ONNX Runtime would fuse x · Sigmoid(x) into an operator that it has only in float32.
            ElementFunction.Silu when type == DataType.Double => graph.Op("Div", x, OnePlusExpOfMinus(x)),
            ElementFunction.Silu => graph.Op("Mul", x, graph.Op("Sigmoid", x)),
            ElementFunction.Tanh => graph.Op("Tanh", x),
            ElementFunction.Relu => graph.Op("Relu", x),
            ElementFunction.Exp => graph.Op("Exp", x),
            // ONNX Runtime has long had Sin in float64, but not Cos.
            ElementFunction.Cos when type == DataType.Double => graph.Op("Sin", Plus(x, Math.PI / 2)),
            ElementFunction.Cos => graph.Op("Cos", x),
            ElementFunction.Floor => graph.Op("Floor", x),
            _ => graph.Op("Mul", x, x),
        };

    private string OnePlusExpOfMinus(string x) => Plus(graph.Op("Exp", graph.Op("Neg", x)), 1);

    private string Plus(string x, double number) => graph.Op("Add", x, Number(number));

    private string Concatenate(Concatenation concatenation)
    {
        string joined = graph.Concat(1, [.. concatenation.Operands.Select(Value)]);
        return concatenation.StartsWithOne ? graph.Op("Pad", joined, graph.Integers(0, 1, 0, 0), Number(1)) : joined;
    }

    private string Recur(RecurrenceStep step)
    {
        string product = step.Last is null ? Value(step.X) : graph.Op("Mul", Value(step.X), Value(step.Last));
        string first = graph.Op("Mul", product, Number(step.A));
        if (step.B == 0)
            return first;
        string second = Number(step.B);
        return graph.Op(
            "Sub",
            first,
            step.BeforeLast is null ? second : graph.Op("Mul", Value(step.BeforeLast), second)
        );
    }

    /// <summary>
    /// Follows all chains at once, and gathers one factor of every product at a time. A chain that has ended stays at
    /// entry 0, whose factor is the table's leading 1.
    /// </summary>
    private string Multiply(ChainedProducts products)
    {
        string table = Value(products.Table);
        List<string> factors = [];
        int[] links = [.. Enumerable.Range(0, products.Size)];
        while (links.Any(link => link > 0))
        {
            string columns = graph.Integers([.. links.Select(link => (long)products.Factors[link])]);
            factors.Add(graph.Op("Gather", [table, columns], Graph.Attribute("axis", 1)));
            links = [.. links.Select(link => products.Parents[link])];
        }
        return factors.Aggregate((product, factor) => graph.Op("Mul", product, factor));
    }

    /// <summary>For each member of the batch, the row (u − centre)ᵀ times Mᵀ.</summary>
    private string Gain(GainProduct gain)
    {
        string deviation = graph.Op("Sub", Value(gain.U), Vectors(gain)[0]);
        string rows = graph.Reshape(deviation, -1, 1, gain.U.Size);
        string transposes = graph.Reshape(Value(gain.Entries), -1, gain.U.Size, gain.Size);
        string term = graph.Reshape(graph.Op("MatMul", rows, transposes), -1, gain.Size);
        return graph.Op("Add", Value(gain.Addend), term);
    }
}
