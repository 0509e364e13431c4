using KoopmanNet.Models;
using static Onnx.TensorProto.Types;

namespace KoopmanNet.Onnx;

/// <summary>The graph of each <see cref="OnnxPart"/> of a model.</summary>
internal sealed class ModelGraphs(ModelParts model)
{
    private const string Batch = "batch",
        Steps = "steps";

    private readonly int channels = model.Decoder.Outputs,
        side = model.Dynamics.Side,
        controls = model.Dynamics.Inputs;

    public Graph Encoder()
    {
        var graph = new Graph("encoder");
        graph.Output(
            "observables",
            graph.Cast(Encode(graph, State(graph)), DataType.Float),
            DataType.Float,
            Batch,
            side
        );
        return graph;
    }

    public Graph Operator()
    {
        var graph = new Graph("operator");
        string next = Step(
            graph,
            Take(graph, "observables", Batch, side),
            controls == 0 ? null : Take(graph, "inputs", Batch, controls)
        );
        graph.Output("next", graph.Cast(next, DataType.Float), DataType.Float, Batch, side);
        return graph;
    }

    public Graph Decoder()
    {
        var graph = new Graph("decoder");
        graph.Output(
            "prediction",
            graph.Cast(Decode(graph, Take(graph, "observables", Batch, side)), DataType.Float),
            DataType.Float,
            Batch,
            channels
        );
        return graph;
    }

    public Graph Forecast(int reencodeEvery)
    {
        var graph = new Graph("forecast");
        string state = State(graph),
            steps = graph.Input("steps", DataType.Int64);
        string? inputs = controls == 0 ? null : Take(graph, "inputs", Batch, Steps, controls);
        string rows =
            reencodeEvery == 0
                ? Linear(graph, state, steps, inputs)
                : Reencoded(graph, state, steps, inputs, reencodeEvery);
        // The rows come step by step. The batch is read from the state, because a loop of no steps cannot tell it.
        string batch = graph.Op("Gather", graph.Op("Shape", state), graph.Integers(0));
        string shape = graph.Op(
            "Concat",
            [graph.Op("Unsqueeze", steps, graph.Integers(0)), batch, graph.Integers(channels)],
            Graph.Attribute("axis", 0)
        );
        string byStep = graph.Op("Reshape", [graph.Cast(rows, DataType.Float), shape], Graph.Attribute("allowzero", 1));
        graph.Output(
            "prediction",
            graph.Op("Transpose", [byStep], Graph.Attribute("perm", [1, 0, 2])),
            DataType.Float,
            Batch,
            Steps,
            channels
        );
        return graph;
    }

    private static string Take(Graph graph, string name, params object[] axes) =>
        graph.Cast(graph.Input(name, DataType.Float, axes), DataType.Double);

    /// <summary>The loop only multiplies by K, and all steps are decoded together after it.</summary>
    private string Linear(Graph graph, string state, string steps, string? inputs)
    {
        var (body, _, next) = LoopBody(graph, inputs);
        body.Output("loop.next", next, DataType.Double, Batch, side);
        body.Output("loop.lifted", next, DataType.Double, Batch, side);
        string lifted = graph.Op("Loop", [steps, "", Encode(graph, state)], 2, Graph.Attribute("body", body))[1];
        return Decode(graph, graph.Op("Reshape", lifted, graph.Integers(-1, side)));
    }

    /// <summary>The loop also carries the latest rows, and every so often takes their encoding for its observables.</summary>
    private string Reencoded(Graph graph, string state, string steps, string? inputs, int every)
    {
        var (body, index, next) = LoopBody(graph, inputs);
        int size = model.Encoder.Inputs;
        string older = body.Op(
            "Slice",
            body.Input("loop.state", DataType.Double, Batch, size),
            body.Integers(channels),
            body.Integers(size),
            body.Integers(1)
        );
        string row = Decode(body, next),
            latest = body.Op("Concat", [older, row], Graph.Attribute("axis", 1));
        Graph afresh = new("afresh", body),
            onward = new("onward", body);
        afresh.Output("afresh.observables", Encode(afresh, latest), DataType.Double, Batch, side);
        onward.Output("onward.observables", next, DataType.Double, Batch, side);
        string due = body.Op("Equal", body.Op("Mod", index, body.Integer(every)), body.Integer(every - 1));
        body.Output(
            "loop.next",
            body.Op("If", [due], Graph.Attribute("then_branch", afresh), Graph.Attribute("else_branch", onward)),
            DataType.Double,
            Batch,
            side
        );
        body.Output("loop.latest", latest, DataType.Double, Batch, size);
        body.Output("loop.row", row, DataType.Double, Batch, channels);
        return graph.Op("Loop", [steps, "", Encode(graph, state), state], 3, Graph.Attribute("body", body))[2];
    }

    /// <summary>Starts the body of a loop whose first carried value is the observables, and takes one step in it.</summary>
    private (Graph Body, string Index, string Next) LoopBody(Graph graph, string? inputs)
    {
        var body = new Graph("step", graph);
        string index = body.Input("loop.index", DataType.Int64);
        body.Output("loop.again", body.Input("loop.running", DataType.Bool), DataType.Bool);
        string? u = inputs is null ? null : body.Op("Gather", [inputs, index], Graph.Attribute("axis", 1));
        return (body, index, Step(body, body.Input("loop.observables", DataType.Double, Batch, side), u));
    }

    private string State(Graph graph) =>
        graph.Op("Flatten", Take(graph, "state", Batch, model.Layout.Delays + 1, channels));

    private string Encode(Graph graph, string state) => graph.Apply("encoder", model.Encoder, state);

    private string Decode(Graph graph, string y) => graph.Apply("decoder", model.Decoder, y);

    private string Step(Graph graph, string y, string? u) =>
        graph.Times(
            y,
            graph.Matrix("K", model.Dynamics.K),
            u is null ? null : graph.Times(u, graph.Matrix("B", model.Dynamics.B))
        );
}
