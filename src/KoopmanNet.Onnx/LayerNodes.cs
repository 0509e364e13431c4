using KoopmanNet.Models;
using static Onnx.TensorProto.Types;

namespace KoopmanNet.Onnx;

/// <summary>
/// The layers of a model as ONNX operators, from one float64 matrix [samples, features] to another. A large mean and an
/// ill-conditioned dictionary both need float64. Networks are trained in float32, and run in it.
/// </summary>
internal static class LayerNodes
{
    public static string Apply(this Graph graph, string name, Layer layer, string x) =>
        layer switch
        {
            Pipeline pipeline => pipeline
                .Layers.Index()
                .Aggregate(x, (value, next) => graph.Apply($"{name}.{next.Index}", next.Item, value)),
            Scaling scaling => Scale(graph, name, scaling, x),
            Dense dense => Affine(graph, name, dense, x),
            Network network => graph.Cast(
                Perceptron(graph, name, network, graph.Cast(x, DataType.Float)),
                DataType.Double
            ),
            PolynomialLayer polynomial => Polynomials(graph, polynomial, x),
            RbfLayer rbf => AfterOne(graph, x, Bumps(graph, name, rbf, x)),
            // ONNX Runtime has long had Sin in float64, but not Cos.
            FourierLayer fourier => AfterOne(
                graph,
                x,
                graph.Op("Sin", graph.Op("Add", Affine(graph, name, fourier.Angles, x), graph.Scalar(Math.PI / 2)))
            ),
            CustomLayer custom => throw new KoopmanException(
                $"The model cannot be exported: its dictionary, {custom.Name}, is your own code, which ONNX cannot hold. Use a built-in dictionary."
            ),
            _ => throw new NotSupportedException($"{layer.GetType().Name} has no ONNX form."),
        };

    /// <summary>x · matrixᵀ + addend, so that the matrix is stored as the model holds it.</summary>
    public static string Times(this Graph graph, string x, string matrix, string? addend = null) =>
        graph.Op("Gemm", addend is null ? [x, matrix] : [x, matrix, addend], Graph.Attribute("transB", 1));

    private static string Scale(Graph graph, string name, Scaling scaling, string x)
    {
        string shifted = graph.Op("Add", x, graph.Vector(name + ".before", scaling.Before));
        return graph.Op(
            "Add",
            graph.Op("Mul", shifted, graph.Vector(name + ".factor", scaling.Factor)),
            graph.Vector(name + ".after", scaling.After)
        );
    }

    private static string Affine(Graph graph, string name, Dense dense, string x, DataType type = DataType.Double) =>
        graph.Times(
            x,
            graph.Matrix(name + ".weights", dense.Weights, type),
            dense.Bias is null ? null : graph.Vector(name + ".bias", dense.Bias, type)
        );

    private static string Perceptron(Graph graph, string name, Network network, string x)
    {
        string values = x;
        foreach (var (i, hidden) in network.Hidden.Index())
        {
            values = Affine(graph, $"{name}.hidden.{i}", hidden, values, DataType.Float);
            values = network.Activation switch
            {
                Activation.Silu => graph.Op("Mul", values, graph.Op("Sigmoid", values)),
                Activation.Tanh => graph.Op("Tanh", values),
                Activation.Relu => graph.Op("Relu", values),
                _ => throw new NotSupportedException($"{network.Activation} has no ONNX form."),
            };
        }
        return graph.Times(
            x,
            graph.Matrix(name + ".skip", network.Skip, DataType.Float),
            Affine(graph, name + ".output", network.Output, values, DataType.Float)
        );
    }

    /// <summary>Tabulates [1, p₁(x), p₂(x), …], then gathers one factor of every feature at a time. Column 0 pads the shorter products.</summary>
    private static string Polynomials(Graph graph, PolynomialLayer layer, string x)
    {
        List<string> p = [graph.Scalar(1)];
        foreach (var (a, b) in layer.Recurrence)
        {
            string next = graph.Op("Mul", graph.Op("Mul", x, p[^1]), graph.Scalar(a));
            p.Add(b == 0 ? next : graph.Op("Sub", next, graph.Op("Mul", p[^2], graph.Scalar(b))));
        }
        string table = AfterOne(graph, [.. p.Skip(1)]);
        List<string> factors = [];
        for (
            var terms = layer.Terms;
            terms.Any(term => term.Power > 0);
            terms = [.. terms.Select(term => layer.Terms[term.Parent])]
        )
        {
            long[] columns =
            [
                .. terms.Select(term => term.Power == 0 ? 0L : 1 + ((term.Power - 1) * layer.Inputs) + term.Variable),
            ];
            factors.Add(graph.Op("Gather", [table, graph.Integers(columns)], Graph.Attribute("axis", 1)));
        }
        return factors.Aggregate((product, factor) => graph.Op("Mul", product, factor));
    }

    private static string Bumps(Graph graph, string name, RbfLayer layer, string x)
    {
        string lengths = graph.Op("ReduceSum", graph.Op("Mul", x, x), graph.Integers(1));
        string spread = graph.Op("Mul", lengths, graph.Scalar(0.5 / (layer.Bandwidth * layer.Bandwidth)));
        return graph.Op("Exp", graph.Op("Sub", Affine(graph, name, layer.Exponent, x), spread));
    }

    /// <summary>A column of ones, and then the blocks side by side.</summary>
    private static string AfterOne(Graph graph, params string[] blocks) =>
        graph.Op(
            "Pad",
            graph.Op("Concat", blocks, Graph.Attribute("axis", 1)),
            graph.Integers(0, 1, 0, 0),
            graph.Scalar(1)
        );
}
