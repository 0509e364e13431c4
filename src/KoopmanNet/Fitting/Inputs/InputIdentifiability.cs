using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The data fixes B only if no combination of the inputs is also a combination of the other regressors, that is, if
/// rank [Y U] = rank Y + the number of inputs.
/// </summary>
internal static class InputIdentifiability
{
    /// <summary>The warning for data that does not fix B, or null.</summary>
    /// <param name="others">The other regressors as columns: the observables, and any constant.</param>
    /// <param name="inputs">The inputs as columns.</param>
    /// <param name="samples">How many pairs the rows stand for.</param>
    public static string? Warning(Mat<double> others, Mat<double> inputs, long samples)
    {
        if (inputs.Cols == 0)
            return null;
        int rank = LeastSquares.Rank(others.Beside(inputs), samples);
        if (rank == others.Cols + inputs.Cols || rank == LeastSquares.Rank(others, samples) + inputs.Cols)
            return null;
        return "B cannot be identified: an input is zero or constant, or follows from the states or the other inputs. "
            + "The smallest fit is used. Record data in which each input varies freely.";
    }
}
