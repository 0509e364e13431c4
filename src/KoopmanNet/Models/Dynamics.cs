using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>One step of the observables: y' = K · y + B · u + M(y, u) · (u − centre).</summary>
/// <param name="K">The Koopman matrix.</param>
/// <param name="B">A column for each input, in the data's own units.</param>
/// <param name="Gain">M and its centre, or null where M is zero.</param>
internal sealed record Dynamics(Mat<double> K, Mat<double> B, InputGain? Gain = null)
{
    private readonly LinearMap k = new(K);
    private readonly LinearMap b = new(B);

    public Mat<double> K
    {
        get => k.Matrix;
        init => k = new(value);
    }

    public Mat<double> B
    {
        get => b.Matrix;
        init => b = new(value);
    }

    /// <summary>The number of observables.</summary>
    public int Side => K.Rows;

    public int Inputs => B.Cols;

    public InputEffect Effect => Gain?.Effect ?? InputEffect.Linear;

    /// <summary>The input at which K holds. Where M is zero K holds at every input, and this is zero.</summary>
    public double[] Centre => Gain?.Centre ?? new double[Inputs];

    /// <summary>Whether a power of K reaches any time at once. With inputs, a forecast goes step by step.</summary>
    public bool CanJump => Inputs == 0;

    /// <summary>Whether K is square, and B and M fit it.</summary>
    public bool IsConsistent => Side > 0 && K.Cols == Side && B.Rows == Side && (Gain is null || Fits(Gain));

    /// <summary>
    /// Steps a column for each sample. <paramref name="next"/> must not overlap <paramref name="y"/>.
    /// </summary>
    public void Step(in Mat<double> y, in Mat<double> u, in Mat<double> next)
    {
        k.Apply(y, next);
        if (Inputs == 0)
            return;
        b.Apply(u, next, add: true);
        Gain?.Add(y, u, next);
    }

    /// <summary>The derivatives of a step by y and by u, at one point.</summary>
    public (Mat<double> ByObservables, Mat<double> ByInputs) Jacobians(Mat<double> y, Mat<double> u)
    {
        if (Gain is null)
            return (K, B);
        var term = Gain.Jacobian(y, u);
        return (K.Plus(term.ColRange(0, Side)), B.Plus(term.ColRange(Side, Inputs)));
    }

    /// <summary>A step, for export. <paramref name="u"/> is null without inputs.</summary>
    public Operation Operations(Operation y, Operation? u)
    {
        var linear = new MatrixProduct("K", K, y, u is null ? null : new MatrixProduct("B", B, u));
        if (Gain is null || u is null)
            return linear;
        var entries = Gain.Map.Operations("input_gain", new Concatenation(startsWithOne: false, y, u));
        return new GainProduct(entries, u, Gain.Centre, linear);
    }

    private bool Fits(InputGain gain) =>
        Inputs > 0
        && gain.Centre.Length == Inputs
        && gain.Map.Inputs == Side + Inputs
        && gain.Map.Outputs == Side * Inputs;
}
