using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>One step of the observables: y' = K · y + B · u + M(y, u) · (u − centre).</summary>
/// <param name="K">The Koopman matrix.</param>
/// <param name="B">A column for each input, in the data's own units.</param>
/// <param name="Gain">M and its centre, or null where M is zero.</param>
internal sealed record Dynamics(Mat<double> K, Mat<double> B, InputGain? Gain = null)
{
    /// <summary>The number of observables.</summary>
    public int Side => K.Rows;

    public int Inputs => B.Cols;

    public InputEffect Effect => Gain?.Effect ?? InputEffect.Linear;

    /// <summary>Whether a power of K reaches any time at once. With inputs, a forecast goes step by step.</summary>
    public bool CanJump => Inputs == 0;

    /// <summary>Steps a column for each sample. <paramref name="next"/> must not overlap <paramref name="y"/>.</summary>
    public void Step(in Mat<double> y, in Mat<double> u, in Mat<double> next)
    {
        Blas.Multiply(K, y, next);
        if (Inputs > 0)
            Blas.Multiply(B, u, next, add: true);
    }
}
