using KoopmanNet.Analysis;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>Gives the x at which a linear system starts, from what the model's encoder reads.</summary>
internal sealed class StartMap
{
    private readonly SteppedSystem system;
    private readonly LinearSystem linear;

    public StartMap(SteppedSystem system, LinearSystem linear)
    {
        this.system = system;
        this.linear = linear;
        if (system.SlopeOfState() is not { } slope)
            return;
        var model = system.Model;
        if (linear.StateByDirectInputs is { } direct)
        {
            var byInputs = slope.ColRange(model.Layout.Size, direct.Cols).Minus(direct);
            slope = slope.ColRange(0, model.Layout.Size).Beside(byInputs);
        }
        var first = model.WithDirectInputs(model.FirstState, model.FirstInput);
        Affine = (slope, Encoded(model.FirstState, model.FirstInput).Minus(slope * first));
    }

    /// <summary>
    /// x = Slope · [state; the inputs that feed through] + Offset, or null if the encoder is not linear.
    /// </summary>
    public (Mat<double> Slope, Mat<double> Offset)? Affine { get; }

    /// <summary>By the matrices where there are any, since those are what the file holds.</summary>
    public Mat<double> StateOf(CheckStart trial)
    {
        double[] input = trial.Inputs[..linear.Input.Length];
        return Affine is var (slope, offset)
            ? (slope * system.Model.WithDirectInputs(trial.State, input)).Plus(offset)
            : Encoded(trial.State, input);
    }

    private Mat<double> Encoded(double[] history, double[] input)
    {
        var x = Mat.Column(system.StateOf(history, input)).Minus(Mat.Column(linear.State));
        if (linear.StateByDirectInputs is not { Cols: > 0 } direct)
            return x;
        return x.Minus(direct * Mat.Column(input).Minus(Mat.Column(linear.Input)));
    }
}
