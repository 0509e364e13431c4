using static Onnx.TensorProto.Types;

namespace KoopmanNet.Onnx;

/// <summary>The whole forecast, as a loop over the steps.</summary>
internal sealed class ForecastGraph
{
    private const string Batch = ModelNodes.Batch;
    private const string Steps = "steps";

    private readonly ModelNodes model;
    private readonly Graph graph = new("forecast");
    private readonly string state;
    private readonly string steps;
    private readonly string first;

    // The body of the loop, and its values: the step's number from 0, the inputs of the row that it leaves and (with
    // feedthrough) of the row that it reaches, and the observables that it gives.
    private readonly Graph body;
    private readonly string index;
    private readonly string? input;
    private readonly string? nextInput;
    private readonly string next;

    private ForecastGraph(ModelNodes model)
    {
        this.model = model;
        var layout = model.Layout;
        state = model.TakeState(graph);
        steps = graph.Input(Steps, DataType.Int64);
        string rows = layout.Feedthrough ? "steps_and_1" : Steps;
        string? inputs = layout.Inputs == 0 ? null : model.Take(graph, "inputs", rows, layout.Inputs);
        string? direct = layout.Feedthrough ? inputs : null;
        first = model.Encode(graph, state, ModelNodes.InputRow(graph, direct, () => graph.Integer(0)));

        body = new("step", graph);
        index = body.Input("loop.index", DataType.Int64);
        body.Output("loop.again", body.Input("loop.running", DataType.Bool), DataType.Bool);
        input = ModelNodes.InputRow(body, inputs, () => index);
        nextInput = ModelNodes.InputRow(body, direct, () => body.Op("Add", index, body.Integer(1)));
        next = model.Step(body, body.Input("loop.observables", model.Working, Batch, model.Side), input);
    }

    public static Graph Of(ModelNodes model, int reencodeEvery)
    {
        var forecast = new ForecastGraph(model);
        forecast.GivePrediction(reencodeEvery == 0 ? forecast.DecodedAfterwards() : forecast.Reencoded(reencodeEvery));
        return forecast.graph;
    }

    /// <summary>The loop only steps the observables, and all steps are decoded together after it.</summary>
    private string DecodedAfterwards()
    {
        int inputs = model.Layout.Inputs;
        Emit(body, "loop.next", next, model.Side);
        Emit(body, "loop.lifted", next, model.Side);
        if (nextInput is not null)
            Emit(body, "loop.inputs", nextInput, inputs);
        string[] results = Loop(first);
        string lifted = graph.Reshape(results[1], -1, model.Side);
        return model.Decode(graph, lifted, nextInput is null ? null : graph.Reshape(results[2], -1, inputs));
    }

    /// <summary>The loop also carries the state, and every so often takes its encoding for the observables.</summary>
    private string Reencoded(int every)
    {
        int size = model.Layout.Size;
        string row = model.Decode(body, next, nextInput);
        string latest = model.Shift(body, body.Input("loop.state", model.Working, Batch, size), row, input);

        var afresh = new Graph("afresh", body);
        Emit(afresh, "afresh.observables", model.Encode(afresh, latest, nextInput), model.Side);
        var onward = new Graph("onward", body);
        Emit(onward, "onward.observables", next, model.Side);
        string isDue = body.Op("Equal", body.Op("Mod", index, body.Integer(every)), body.Integer(every - 1));
        string chosen = body.Op(
            "If",
            [isDue],
            Graph.Attribute("then_branch", afresh),
            Graph.Attribute("else_branch", onward)
        );

        Emit(body, "loop.next", chosen, model.Side);
        Emit(body, "loop.latest", latest, size);
        Emit(body, "loop.row", row, model.Layout.Channels);
        return Loop(first, state)[2];
    }

    private void Emit(Graph from, string name, string value, int width) =>
        from.Output(name, value, model.Working, Batch, width);

    /// <summary>The condition may be left out by the standard, but ONNX's reference evaluator needs it.</summary>
    private string[] Loop(params string[] carried) =>
        graph.Op("Loop", [steps, graph.True(), .. carried], body.Proto.Output.Count - 1, Graph.Attribute("body", body));

    /// <summary>
    /// The rows come step by step. The batch is read from the state: a loop of no steps cannot tell it.
    /// </summary>
    private void GivePrediction(string rows)
    {
        int channels = model.Layout.Channels;
        string batch = graph.Op("Gather", graph.Op("Shape", state), graph.Integers(0));
        string shape = graph.Concat(0, graph.Reshape(steps, 1), batch, graph.Integers(channels));
        string byStep = graph.Op("Reshape", [rows, shape], Graph.Attribute("allowzero", 1));
        string byStart = graph.Op("Transpose", [byStep], Graph.Attribute("perm", [1, 0, 2]));
        model.Give(graph, "prediction", byStart, Steps, channels);
    }
}
