using System.Runtime.InteropServices;
using Google.Protobuf;
using KoopmanNet.Numerics;
using Onnx;
using static Onnx.AttributeProto.Types;
using static Onnx.TensorProto.Types;

namespace KoopmanNet.Onnx;

/// <summary>Builds an ONNX graph, or the body of a loop or a branch in one. A value is known by its name.</summary>
internal sealed class Graph
{
    // A protobuf message ends at 2 GiB. The rest is left for names and nodes.
    private const long MostBytes = 1_900_000_000;

    private readonly Graph root;
    private readonly HashSet<string> constants = [];
    private long bytes;
    private int values;

    public Graph(string name, Graph? parent = null)
    {
        Proto = new() { Name = name };
        root = parent?.root ?? this;
    }

    public GraphProto Proto { get; }

    public static AttributeProto Attribute(string name, long value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Int,
            I = value,
        };

    public static AttributeProto Attribute(string name, long[] value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Ints,
            Ints = { value },
        };

    public static AttributeProto Attribute(string name, Graph value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Graph,
            G = value.Proto,
        };

    /// <summary>Declares an input. An axis is a length, or the name of one that may vary.</summary>
    public string Input(string name, DataType type, params object[] axes)
    {
        Proto.Input.Add(Declare(name, type, axes));
        return name;
    }

    public void Output(string name, string value, DataType type, params object[] axes)
    {
        Proto.Node.Add(
            new NodeProto
            {
                OpType = "Identity",
                Input = { value },
                Output = { name },
            }
        );
        Proto.Output.Add(Declare(name, type, axes));
    }

    public string Op(string type, params string[] inputs) => Op(type, inputs, []);

    public string Op(string type, string[] inputs, params AttributeProto[] attributes) =>
        Op(type, inputs, 1, attributes)[0];

    public string[] Op(string type, string[] inputs, int outputs, params AttributeProto[] attributes)
    {
        string[] names = [.. Enumerable.Range(0, outputs).Select(_ => NewName(type))];
        Proto.Node.Add(
            new NodeProto
            {
                OpType = type,
                Name = names[0],
                Input = { inputs },
                Output = { names },
                Attribute = { attributes },
            }
        );
        return names;
    }

    public string Cast(string value, DataType from, DataType to) =>
        from == to ? value : Op("Cast", [value], Attribute("to", (long)to));

    public string Concat(int axis, params string[] parts) =>
        parts.Length == 1 ? parts[0] : Op("Concat", parts, Attribute("axis", axis));

    public string Reshape(string value, params long[] shape) => Op("Reshape", value, Integers(shape));

    /// <summary>The columns of a matrix from one up to, and without, another.</summary>
    public string Columns(string matrix, int first, int end) =>
        Op("Slice", matrix, Integers(first), Integers(end), Integers(1));

    public string Matrix(string name, Mat<double> matrix, DataType type) =>
        Numbers(name, matrix, type, matrix.Rows, matrix.Cols);

    public string Vector(string name, double[] vector, DataType type) =>
        Numbers(name, new(vector, 1, vector.Length), type, vector.Length);

    public string Scalar(double value, DataType type) => Numbers(NewName("number"), new([value], 1, 1), type);

    public string Integers(params long[] list) =>
        Constant(NewName("integers"), DataType.Int64, [list.Length], MemoryMarshal.AsBytes<long>(list));

    public string Integer(long value) =>
        Constant(NewName("integer"), DataType.Int64, [], MemoryMarshal.AsBytes<long>([value]));

    public string True() => Constant(NewName("true"), DataType.Bool, [], [1]);

    private static ValueInfoProto Declare(string name, DataType type, object[] axes)
    {
        var shape = new TensorShapeProto { Dim = { axes.Select(Dimension) } };
        var tensor = new TypeProto.Types.Tensor { ElemType = (int)type, Shape = shape };
        return new()
        {
            Name = name,
            Type = new() { TensorType = tensor },
        };

        static TensorShapeProto.Types.Dimension Dimension(object axis) =>
            axis is int length ? new() { DimValue = length } : new() { DimParam = (string)axis };
    }

    private string NewName(string kind)
    {
        root.values++;
        return $"{kind}_{root.values}";
    }

    /// <summary>Constants live in the outermost graph, where every body sees them. One name is stored once.</summary>
    private string Numbers(string name, Mat<double> numbers, DataType type, params long[] axes)
    {
        if (root.constants.Contains(name))
            return name;
        root.constants.Add(name);
        root.bytes += (long)numbers.Rows * numbers.Cols * (type == DataType.Double ? sizeof(double) : sizeof(float));
        if (root.bytes > MostBytes)
        {
            throw new KoopmanException(
                "The model cannot be exported: it is larger than the 2 GB that one ONNX file can hold. "
                    + "Fit it at a lower rank."
            );
        }
        var data =
            type == DataType.Double
                ? MemoryMarshal.AsBytes<double>(numbers.Copy().Data)
                : MemoryMarshal.AsBytes<float>(numbers.As<float>().Data);
        return Constant(name, type, axes, data);
    }

    private string Constant(string name, DataType type, long[] axes, ReadOnlySpan<byte> data)
    {
        root.Proto.Initializer.Add(
            new TensorProto
            {
                Name = name,
                DataType = (int)type,
                Dims = { axes },
                RawData = ByteString.CopyFrom(data),
            }
        );
        return name;
    }
}
