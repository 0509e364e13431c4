using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using static Onnx.TensorProto.Types;

namespace KoopmanNet.Onnx;

/// <summary>What every graph of a model is made of: its tensors, its three functions and its moving state.</summary>
internal sealed class ModelNodes(ModelParts model, Float32Parts float32)
{
    public const string Batch = "batch";

    private readonly ModelOperations operations = new(model);

    public StateLayout Layout => model.Layout;

    public int Side => model.Dynamics.Side;

    /// <summary>The type of the values inside a graph.</summary>
    public DataType Working { get; } = OperationNodes.WorkingType(float32);

    /// <summary>The type of a graph's own inputs and outputs.</summary>
    private DataType Outer { get; } = float32.Arguments ? DataType.Float : DataType.Double;

    /// <summary>Declares an input whose first axis is the batch, and gives it in the working type.</summary>
    public string Take(Graph graph, string name, params object[] axes) =>
        graph.Cast(graph.Input(name, Outer, [Batch, .. axes]), Outer, Working);

    /// <summary>Declares an output whose first axis is the batch.</summary>
    public void Give(Graph graph, string name, string value, params object[] axes) =>
        graph.Output(name, graph.Cast(value, Working, Outer), Outer, [Batch, .. axes]);

    /// <summary>
    /// Declares "state", and "past_inputs" where there are any, and gives them as one row for each state.
    /// </summary>
    public string TakeState(Graph graph)
    {
        string outputs = graph.Op("Flatten", Take(graph, "state", Layout.OutputRows, Layout.Channels));
        if (Layout.InputDelays == 0)
            return outputs;
        string inputs = graph.Op("Flatten", Take(graph, "past_inputs", Layout.InputDelays, Layout.Inputs));
        return graph.Concat(1, outputs, inputs);
    }

    public string Encode(Graph graph, string state, string? input) =>
        OperationNodes.Add(graph, operations.Encoder, float32, state, input);

    public string Step(Graph graph, string y, string? input) =>
        OperationNodes.Add(graph, operations.Step, float32, y, input);

    public string Decode(Graph graph, string y, string? input) =>
        OperationNodes.Add(graph, operations.Decoder, float32, y, input);

    /// <summary>The state one row later: its oldest outputs and inputs drop out.</summary>
    public string Shift(Graph graph, string state, string row, string? input)
    {
        List<string> parts = [];
        if (Layout.Delays > 0)
            parts.Add(graph.Columns(state, Layout.Channels, Layout.OutputSize));
        parts.Add(row);
        if (Layout.InputDelays > 1)
            parts.Add(graph.Columns(state, Layout.OutputSize + Layout.Inputs, Layout.Size));
        if (Layout.InputDelays > 0)
            parts.Add(input!);
        return graph.Concat(1, [.. parts]);
    }

    /// <summary>One row of [batch, rows, inputs], or null for a model without inputs.</summary>
    public static string? InputRow(Graph graph, string? inputs, Func<string> row) =>
        inputs is null ? null : graph.Op("Gather", [inputs, row()], Graph.Attribute("axis", 1));
}
