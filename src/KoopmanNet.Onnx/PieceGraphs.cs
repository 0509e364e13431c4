namespace KoopmanNet.Onnx;

/// <summary>The encoder, the operator and the decoder, each as a graph of its own.</summary>
internal static class PieceGraphs
{
    public static Graph Encoder(ModelNodes model)
    {
        var graph = new Graph("encoder");
        string state = model.TakeState(graph);
        string? input = TakeInput(model, graph, model.Layout.DirectInputs);
        model.Give(graph, "observables", model.Encode(graph, state, input), model.Side);
        return graph;
    }

    public static Graph Operator(ModelNodes model)
    {
        var graph = new Graph("operator");
        string y = model.Take(graph, "observables", model.Side);
        string? input = TakeInput(model, graph, model.Layout.Inputs);
        model.Give(graph, "next", model.Step(graph, y, input), model.Side);
        return graph;
    }

    public static Graph Decoder(ModelNodes model)
    {
        var graph = new Graph("decoder");
        string y = model.Take(graph, "observables", model.Side);
        string? input = TakeInput(model, graph, model.Layout.DirectInputs);
        model.Give(graph, "prediction", model.Decode(graph, y, input), model.Layout.Channels);
        return graph;
    }

    private static string? TakeInput(ModelNodes model, Graph graph, int count) =>
        count == 0 ? null : model.Take(graph, "inputs", count);
}
