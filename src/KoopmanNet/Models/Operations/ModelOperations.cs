using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>A model as three lists of operations, which every export format prints.</summary>
internal sealed class ModelOperations
{
    /// <summary>Refuses a model that cannot be exported.</summary>
    public ModelOperations(ModelParts model)
    {
        var state = new Argument("state", model.Layout.Size);
        var observables = new Argument("observables", model.Dynamics.Side);
        var input = model.Layout.Inputs > 0 ? new Argument("input", model.Layout.Inputs) : null;
        var direct = model.Layout.Feedthrough ? input : null;
        Encoder = new(state, direct, model.Encoder.Operations("encoder", WithDirect(state)));
        Step = new(observables, input, model.Dynamics.Operations(observables, input));
        Decoder = new(observables, direct, model.Decoder.Operations("decoder", WithDirect(observables)));
        foreach (var (name, values) in Constants)
        {
            if (!values.IsFinite())
            {
                throw new KoopmanException(
                    $"The model cannot be exported: '{name}' holds a number that is not finite. "
                        + "The fit diverged; check the data and fit again."
                );
            }
        }

        Operation WithDirect(Operation values) =>
            direct is null ? values : new Concatenation(startsWithOne: false, values, direct);
    }

    /// <summary>From a state, and with feedthrough its row's inputs, to the observables.</summary>
    public OperationList Encoder { get; }

    /// <summary>From the observables and the inputs of a row to the observables of the next.</summary>
    public OperationList Step { get; }

    /// <summary>From the observables, and with feedthrough their row's inputs, to that row.</summary>
    public OperationList Decoder { get; }

    public IEnumerable<Operation> All => [.. Encoder.Operations, .. Step.Operations, .. Decoder.Operations];

    public IEnumerable<(string Name, Mat<double> Values)> Constants => All.SelectMany(operation => operation.Constants);
}
