using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>
/// The system of a model's observables. A constant observable is left out and becomes an offset: it would be a pole at
/// 1 that no input can move, with which there is no steady-state gain and no stabilising controller.
/// </summary>
internal sealed class LiftedSystem : SteppedSystem
{
    // A fit finds the constant's row of K only to its own rounding.
    private const double Negligible = 1e-7;

    // The slope is found along each of so many directions, which takes their square in memory.
    private const int MostEncoderInputs = 4096;

    private readonly double[] first;

    public LiftedSystem(ModelParts model)
        : base(model)
    {
        first = model.Encode(model.FirstState, model.FirstInput).Data;
        double[] input = model.InputNearFirstState();
        double[] elsewhere = model.Encode(Moved(model.FirstState), Moved(input)).Data;
        var (a, b) = model.Dynamics.Jacobians(Mat.Column(first), Mat.Column(input));
        var change = a.Minus(Mat.Identity(first.Length)).Beside(b);
        Kept = [.. Enumerable.Range(0, first.Length).Where(i => !IsConstant(i))];
        if (Kept.Length == 0)
            Kept = [.. Enumerable.Range(0, first.Length)];

        bool IsConstant(int i) => first[i] == elsewhere[i] && change.RowRange(i, 1).Norm() <= Negligible;

        // By amounts that no sum of entries cancels.
        static double[] Moved(double[] values) => [.. values.Select((value, i) => value + Math.Sin(i + 1))];
    }

    /// <summary>The observables that are states of the system.</summary>
    public int[] Kept { get; }

    public override bool IsLinear => Model.Dynamics.Gain is null && Model.Decoder.IsAffine;

    public override double[] StateOf(double[] history, double[] input) => KeptRows(Model.Encode(history, input)).Data;

    public override Mat<double>? SlopeOfState()
    {
        var encoder = Model.Encoder;
        if (!encoder.IsAffine || encoder.Inputs > MostEncoderInputs)
            return null;
        var point = Model.WithDirectInputs(Model.FirstState, Model.FirstInput);
        return KeptRows(encoder.Tangent(point, Mat.Identity(encoder.Inputs)));
    }

    public override LinearSystem Linearize(double[] state, double[] input)
    {
        var observables = Mat.Column(first);
        foreach (var (i, place) in Kept.Index())
            observables[place, 0] = state[i];
        var next = new Mat<double>(first.Length, 1);
        Model.Dynamics.Step(observables, Mat.Column(input), next);
        var (a, b) = Model.Dynamics.Jacobians(observables, Mat.Column(input));
        var (c, d) = Model.DecoderJacobians(observables.Data, input);
        return new(KeptRows(a).Columns(Kept), KeptRows(b), c.Columns(Kept), d)
        {
            State = state,
            Input = input,
            Output = Model.Decode(observables.Data, input).Data,
            Drift = KeptRows(next.Minus(observables)).Data,
        };
    }

    private Mat<double> KeptRows(Mat<double> matrix) =>
        Mat.Build(Kept.Length, matrix.Cols, (i, j) => matrix[Kept[i], j]);
}
