using KoopmanNet.Control;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Control;

/// <summary>A controller, with what it was made from and the reference that it follows.</summary>
internal sealed record LoopSetup(
    KoopmanModel Model,
    ControlConfig Config,
    ControlOptions Options,
    PredictiveController Controller,
    Reference Reference
)
{
    public IReadOnlyList<string> Warnings { get; } =
    [.. Reference.Warnings, .. BeyondTraining(Model, Options, Reference)];

    /// <exception cref="KoopmanException">The config or the reference does not suit the model.</exception>
    public static LoopSetup Of(KoopmanModel model, ConfigFile file, string referencePath)
    {
        var config = file.Config.Control
            ?? throw new KoopmanException(
                $"{file.Path} has no control section. "
                    + $"Add one, as in: control: {{track: {{{model.Columns.States[0]}: 1}}}}"
            );
        ControlOptions options;
        PredictiveController controller;
        try
        {
            options = config.ToOptions(model.Columns);
            controller = new(model, options);
        }
        catch (KoopmanException e) when (model.Columns.Inputs.Count > 0)
        {
            throw new KoopmanException($"{file.Path} (control): {e.Message}", e);
        }
        return new(model, config, options, controller, Reference.Read(referencePath, model, controller.Tracked));
    }

    /// <summary>Takes the step of this number, counted from 0.</summary>
    public ControlStatus Step(long step, ReadOnlySpan<double> measured, Span<double> inputs) =>
        Controller.Step(measured, Reference.From(step + 1), inputs);

    /// <summary>A controller seeks what its model says is best, and so finds where the model is wrong.</summary>
    private static IEnumerable<string> BeyondTraining(KoopmanModel model, ControlOptions options, Reference reference)
    {
        if (model.Parts.Range is not { } range)
            yield break;
        foreach (var (input, name) in model.Columns.Inputs.Index())
        {
            int column = model.Columns.States.Count + input;
            bool isLimited = options.Limits.TryGetValue(name, out var limits);
            if (!isLimited || range.IsOutside(column, limits.Lower) || range.IsOutside(column, limits.Upper))
                yield return $"The limits let {Wording.Quote(name)} leave {Seen(column)} Narrow control.limits.";
        }
        foreach (var (place, name) in reference.Names.Index())
        {
            int column = model.Columns.States.ToList().IndexOf(name);
            if (Enumerable.Range(0, reference.Rows).Any(row => range.IsOutside(column, reference.From(row)[place])))
                yield return $"The reference of {Wording.Quote(name)} leaves {Seen(column)}";
        }

        string Seen(int column) =>
            $"the training data, where it ran from {range.Bounds[0, column]:G4} to {range.Bounds[1, column]:G4}. "
            + "The model may be far off out there.";
    }
}
