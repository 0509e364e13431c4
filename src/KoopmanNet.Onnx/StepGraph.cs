namespace KoopmanNet.Onnx;

/// <summary>
/// One step of a forecast, with no control flow. The caller feeds each output "next_…" back as the input of that name.
/// The input "age" counts the steps since the observables were encoded, and at 0 they are taken from the state.
/// </summary>
internal static class StepGraph
{
    public static Graph Of(ModelNodes model, int reencodeEvery)
    {
        var layout = model.Layout;
        var graph = new Graph("step");
        string state = model.TakeState(graph);
        string carried = model.Take(graph, "observables", model.Side);
        string age = model.Take(graph, "age", 1);
        string? inputs = layout.Inputs == 0 ? null : model.Take(graph, "inputs", layout.InputRows(1), layout.Inputs);
        string? input = ModelNodes.InputRow(graph, inputs, () => graph.Integer(0));
        string? nextInput = layout.Feedthrough ? ModelNodes.InputRow(graph, inputs, () => graph.Integer(1)) : null;

        string encodes = graph.Op("Less", age, Number(0.5));
        string y = graph.Op("Where", encodes, model.Encode(graph, state, input), carried);
        string next = model.Step(graph, y, input);
        string row = model.Decode(graph, next, nextInput);
        model.Give(graph, "prediction", row, layout.Channels);
        GiveState(model, graph, model.Shift(graph, state, row, input));
        model.Give(graph, "next_observables", next, model.Side);

        // A float32 stops counting at 2²⁴, and so never comes back to 0.
        string older = graph.Op("Add", age, Number(1));
        if (reencodeEvery > 0)
            older = graph.Op("Where", graph.Op("Less", older, Number(reencodeEvery)), older, Number(0));
        model.Give(graph, "next_age", older, 1);
        return graph;

        string Number(double value) => graph.Scalar(value, model.Working);
    }

    private static void GiveState(ModelNodes model, Graph graph, string state)
    {
        var layout = model.Layout;
        Give("next_state", 0, layout.OutputRows, layout.Channels);
        if (layout.InputDelays > 0)
            Give("next_past_inputs", layout.OutputSize, layout.InputDelays, layout.Inputs);

        void Give(string name, int first, int rows, int width)
        {
            string columns = graph.Columns(state, first, first + (rows * width));
            model.Give(graph, name, graph.Reshape(columns, -1, rows, width), rows, width);
        }
    }
}
