using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>A linear model s' = K · s + c + B · u, x = C · s + d + D · u, with x and u standardised.</summary>
/// <param name="Layout">What the state is estimated from.</param>
/// <param name="Integrators">The outputs whose levels are the first states.</param>
/// <param name="Estimator">Takes what an encoder reads, in the data's own units, to s.</param>
/// <param name="Transition">[K c B]ᵀ.</param>
/// <param name="Output">[C d D]ᵀ. D has no columns without feedthrough.</param>
/// <param name="OutputScaling">Standardises x.</param>
/// <param name="InputScaling">Standardises u.</param>
/// <param name="TypicalChange">The root mean square of each state's change in one step. Their deviations are 1.</param>
internal sealed record StateSpace(
    StateLayout Layout,
    Integrators Integrators,
    Pipeline Estimator,
    Mat<double> Transition,
    Mat<double> Output,
    Scaling OutputScaling,
    Scaling InputScaling,
    double[] TypicalChange
)
{
    public int Order => Transition.Cols;

    /// <summary>Whether, the levels apart, no eigenvalue lies outside the unit circle by more than rounding.</summary>
    public bool IsStable
    {
        get
        {
            int first = Integrators.Count;
            int count = Order - first;
            return count == 0
                || new Eigen(Transition.Block(first, count, first, count).Copy()).Values[0].Magnitude <= 1 + 1e-9;
        }
    }

    /// <summary>Whether the fit was asked to be stable.</summary>
    public bool IsStabilised { get; init; }

    /// <summary>The same in the data's own units, on the observables [s; 1].</summary>
    public KoopmanModel ToModel(PairSource source)
    {
        var estimator = (Dense)Estimator.Layers[^1];
        var withConstant = new Dense(estimator.Weights.Above(new(1, estimator.Inputs)), [.. estimator.Bias!, 1]);
        Layer[] decoder = [new Dense(Output.Transposed()), OutputScaling.Inverse()];
        if (Layout.Feedthrough)
            decoder = [InputScaling.AfterUnchanged(Order + 1), .. decoder];

        return new(
            new()
            {
                Observables = ObservableKind.Subspace,
                Latent = Order,
                Columns = source.Columns,
                Dt = source.Dt,
                Layout = Layout,
                Encoder = new(Layout.EncoderSize, [.. Estimator.Layers[..^1], withConstant]),
                Dynamics = DataUnits.WithConstant(Transition, InputScaling),
                Decoder = new(Order + 1 + Layout.DirectInputs, decoder),
                FirstState = source.First.State,
                FirstInput = source.All!.Runs[0].U.Row(Layout.History)[..Layout.DirectInputs].ToArray(),
                FirstTime = source.First.Time,
                Method = new(DmdSolver.LeastSquares, 0, IsStabilised),
            }
        );
    }
}
