using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>The operators that a model might as well have had, given its data. They share its observables and its decoder.</summary>
/// <param name="Operators">[K B] of each member, one above another.</param>
/// <param name="Level">The level of the intervals.</param>
internal sealed record Ensemble(Mat<double> Operators, double Level)
{
    public KoopmanModel[] Members(ModelParts model)
    {
        int side = model.Dynamics.Side;
        return
        [
            .. Enumerable
                .Range(0, Operators.Rows / side)
                .Select(i => new KoopmanModel(
                    model with
                    {
                        Dynamics = model.Dynamics with
                        {
                            K = Operators.Block(i * side, side, 0, side),
                            B = Operators.Block(i * side, side, side, model.Dynamics.Inputs),
                        },
                        Ensemble = null,
                    }
                )),
        ];
    }

    /// <summary>The interval of each eigenvalue's modulus, and of its angle.</summary>
    public (Interval Modulus, Interval Phase)[] Eigenvalues(Complex[] values, KoopmanModel[] members)
    {
        var matched = new Complex[members.Length][];
        Cores.For(members.Length, i => matched[i] = Match(values, members[i].Power.Eigen.Values));
        return
        [
            .. values.Select(
                (value, j) =>
                    (
                        Interval.Of([.. matched.Select(member => member[j].Magnitude)], Level, value.Magnitude),
                        Interval.Of(
                            [
                                .. matched.Select(member =>
                                    value.Phase + Math.IEEERemainder(member[j].Phase - value.Phase, Math.Tau)
                                ),
                            ],
                            Level,
                            value.Phase
                        )
                    )
            ),
        ];
    }

    /// <summary>The same forecast with the range of its members' forecasts.</summary>
    public Forecast Bound(Forecast centre, KoopmanModel[] members, Func<KoopmanModel, double[,]> predict)
    {
        int rows = centre.States.GetLength(0),
            channels = centre.States.GetLength(1);
        if ((long)members.Length * rows * channels > Limits.Values)
            throw new KoopmanException(
                $"The forecasts of {members.Length} bags would hold {(long)members.Length * rows * channels:N0} numbers, "
                    + $"and the limit is {Limits.Values:N0}. Ask for fewer steps."
            );
        var all = new double[members.Length][,];
        Cores.For(members.Length, i => all[i] = predict(members[i]));
        double[,] lower = new double[rows, channels],
            upper = new double[rows, channels];
        double[] values = new double[members.Length];
        for (int row = 0; row < rows; row++)
        {
            for (int c = 0; c < channels; c++)
            {
                for (int i = 0; i < values.Length; i++)
                    values[i] = all[i][row, c];
                (lower[row, c], upper[row, c]) = Interval.Of(values, Level, centre.States[row, c]);
            }
        }
        const string Scope =
            "The intervals show how well the data fixes K and B. Measurement noise and the model's own error, which its scores give, come on top.";
        return new([.. centre.Times], centre.States, [.. centre.Warnings, Scope]) { Lower = lower, Upper = upper };
    }

    /// <summary>A member's eigenvalues in the order of the model's: the closest two are paired first.</summary>
    private static Complex[] Match(Complex[] values, Complex[] member)
    {
        int n = values.Length;
        int[] pairs = [.. Enumerable.Range(0, n * n)];
        Array.Sort([.. pairs.Select(pair => (values[pair / n] - member[pair % n]).Magnitude)], pairs);
        var matched = new Complex[n];
        bool[] done = new bool[n],
            used = new bool[n];
        foreach (int pair in pairs.Where(pair => !done[pair / n] && !used[pair % n]))
            (matched[pair / n], done[pair / n], used[pair % n]) = (member[pair % n], true, true);
        return matched;
    }
}
