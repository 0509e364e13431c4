using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// The dynamics that a model might as well have had, given its data. They share its encoder and its decoder.
/// </summary>
/// <param name="Operators">
/// The members one above another. Each is [K B], and shares the model's input gain, or [K B N₁ … Nₘ] with a bilinear
/// gain of its own.
/// </param>
/// <param name="Level">The level of the intervals.</param>
internal sealed record Ensemble(Mat<double> Operators, double Level)
{
    /// <summary>What a forecast with intervals says of them.</summary>
    public const string Scope =
        "The intervals show how well the data fixes K and B. "
        + "Measurement noise and the model's own error, which its scores give, come on top.";

    public KoopmanModel[] Members(ModelParts model)
    {
        int side = model.Dynamics.Side;
        var members = new KoopmanModel[Operators.Rows / side];
        for (int i = 0; i < members.Length; i++)
        {
            var dynamics = Member(model.Dynamics, Operators.RowRange(i * side, side));
            members[i] = new(model with { Dynamics = dynamics, Ensemble = null });
        }
        return members;
    }

    /// <summary>The interval of each eigenvalue's modulus, and of its angle.</summary>
    public (Interval Modulus, Interval Phase)[] Eigenvalues(Complex[] values, KoopmanModel[] members)
    {
        var matched = new Complex[members.Length][];
        Cores.For(members.Length, i => matched[i] = Match(values, members[i].Power.Eigen.Values));
        var intervals = new (Interval, Interval)[values.Length];
        foreach (var (j, value) in values.Index())
        {
            double[] moduli = [.. matched.Select(member => member[j].Magnitude)];
            double[] phases = [.. matched.Select(member => Unwrapped(member[j].Phase, near: value.Phase))];
            intervals[j] = (Interval.Of(moduli, Level, value.Magnitude), Interval.Of(phases, Level, value.Phase));
        }
        return intervals;
    }

    /// <summary>The interval of each number of the model's forecast, from the members' forecasts.</summary>
    public (double[,] Lower, double[,] Upper) Bounds(double[,] centre, double[][,] forecasts, Angles angles)
    {
        int rows = centre.GetLength(0);
        int channels = centre.GetLength(1);
        foreach (var forecast in forecasts)
            angles.MoveNear(Blas.Flatten<double>(forecast), Blas.Flatten<double>(centre), channels);
        var lower = new double[rows, channels];
        var upper = new double[rows, channels];
        double[] values = new double[forecasts.Length];
        for (int row = 0; row < rows; row++)
        {
            for (int channel = 0; channel < channels; channel++)
            {
                for (int i = 0; i < values.Length; i++)
                    values[i] = forecasts[i][row, channel];
                var interval = Interval.Of(values, Level, centre[row, channel]);
                lower[row, channel] = interval.Lower;
                upper[row, channel] = interval.Upper;
            }
        }
        return (lower, upper);
    }

    private static Dynamics Member(Dynamics model, Mat<double> operators)
    {
        int linear = model.Side + model.Inputs;
        var gain =
            operators.Cols > linear
                ? InputGain.Bilinear(operators.ColRange(linear, model.Side * model.Inputs), model.Centre)
                : model.Gain;
        return new(operators.ColRange(0, model.Side), operators.ColRange(model.Side, model.Inputs), gain);
    }

    /// <summary>The same angle, within half a turn of another.</summary>
    private static double Unwrapped(double phase, double near) => near + Math.IEEERemainder(phase - near, Math.Tau);

    /// <summary>A member's eigenvalues in the order of the model's: the closest two are paired first.</summary>
    private static Complex[] Match(Complex[] values, Complex[] member)
    {
        int n = values.Length;
        int[] pairs = [.. Enumerable.Range(0, n * n)];
        double[] distances = [.. pairs.Select(pair => (values[pair / n] - member[pair % n]).Magnitude)];
        Array.Sort(distances, pairs);

        var matched = new Complex[n];
        bool[] isMatched = new bool[n];
        bool[] isTaken = new bool[n];
        foreach (int pair in pairs)
        {
            var (ours, theirs) = Math.DivRem(pair, n);
            if (isMatched[ours] || isTaken[theirs])
                continue;
            matched[ours] = member[theirs];
            isMatched[ours] = true;
            isTaken[theirs] = true;
        }
        return matched;
    }
}
