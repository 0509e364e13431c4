using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>
/// The system of a model that encodes again at every step. Its state is the model's: the recent rows.
/// </summary>
internal sealed class HistorySystem : SteppedSystem
{
    /// <summary>
    /// A has the square of this many entries, and each step towards a steady state takes its cube in time.
    /// </summary>
    public const int MostStates = 2048;

    public HistorySystem(ModelParts model)
        : base(model)
    {
        if (model.Layout.Size > MostStates)
        {
            throw new KoopmanException(
                $"Encoding at every step makes a system of {model.Layout.Size} states, and the most is {MostStates}. "
                    + "For the system of the observables, add --reencode-every 0."
            );
        }
    }

    public override bool IsLinear => HasAffineModel;

    public override double[] StateOf(double[] history, double[] input) => history;

    public override Mat<double>? SlopeOfState() =>
        Mat.Identity(Model.Layout.EncoderSize).RowRange(0, Model.Layout.Size);

    /// <summary>
    /// The history moves by δs' = F · δs + G · δu + H · δu', where only feedthrough reads the next row's inputs u'. The
    /// state x = δs − H · δu is rid of them: x' = F · x + (F · H + G) · δu. The output is the newest row of δs.
    /// </summary>
    public override LinearSystem Linearize(double[] state, double[] input)
    {
        var layout = Model.Layout;
        var observables = Model.Encode(state, input);
        var stepped = new Mat<double>(observables.Rows, 1);
        Model.Dynamics.Step(observables, Mat.Column(input), stepped);
        double[] next = [.. state];
        layout.Advance(next, Model.Decode(stepped.Data, input).Data, input);

        var encoder = Model.Encoder.Tangent(Model.WithDirectInputs(state, input), Mat.Identity(layout.EncoderSize));
        var step = Model.Dynamics.Jacobians(observables, Mat.Column(input));
        var decoder = Model.DecoderJacobians(stepped.Data, input);
        var rowByEncoded = decoder.ByObservables * (step.ByObservables * encoder);
        var rowByInputs = decoder.ByObservables * step.ByInputs;
        if (layout.Feedthrough)
            rowByInputs = rowByInputs.Plus(rowByEncoded.ColRange(layout.Size, layout.Inputs));

        var identity = Mat.Identity(layout.Size);
        var none = new Mat<double>(layout.Size, layout.Inputs);
        var f = Advanced(identity, rowByEncoded.ColRange(0, layout.Size), new(layout.Inputs, layout.Size));
        var g = Advanced(none, rowByInputs, Mat.Identity(layout.Inputs));
        var h = Advanced(none, decoder.ByInputs, new(layout.Inputs, layout.Inputs));
        return new(f, (f * h).Plus(g), identity.RowRange(layout.NewestRowOffset, layout.Channels), decoder.ByInputs)
        {
            State = state,
            Input = input,
            Output = state[layout.NewestRowOffset..layout.OutputSize],
            Drift = Mat.Column(next).Minus(Mat.Column(state)).Data,
            StateByDirectInputs = h.ColRange(0, layout.DirectInputs),
        };
    }

    /// <summary>The derivative of the next history, from those of the history, the new row and the inputs.</summary>
    private Mat<double> Advanced(Mat<double> history, Mat<double> row, Mat<double> inputs)
    {
        var columns = history.Transposed();
        var rows = row.Transposed();
        var acting = inputs.Transposed();
        for (int j = 0; j < columns.Rows; j++)
            Model.Layout.Advance(columns.Row(j), rows.Row(j), acting.Row(j));
        return columns.Transposed();
    }
}
