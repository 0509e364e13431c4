using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// How far each eigenpair is from one of the system, on pairs of rows (x, x'):
/// residual² = Σ |φ(x') − λ · φ(x)|² / Σ |φ(x)|², with the effect of inputs taken off (ResDMD: arXiv:2205.09779).
/// The two sums add up over batches, so data that is streamed gives the same residuals.
/// </summary>
internal sealed class EigenpairResiduals(ModelParts model, MatrixPower power)
{
    // The rows of the sums. They have a column for each coordinate in the real eigenbasis.
    private const int ErrorRow = 0;
    private const int ValueRow = 1;

    private readonly Eigen eigen = power.Eigen;

    public double[] On(Trajectories heldOut)
    {
        heldOut.RequireColumns(model.Columns);
        heldOut = model.Angles.BetweenWraps(heldOut, model.Dt);
        bool isIrregular = model.GoesByIndex(heldOut);
        var runs = isIrregular ? heldOut.WholeRuns() : heldOut.AtStep(model.Dt).Grid.Runs;
        Windows.Require(runs, model.Layout.History, span: 1, "held-out", "model.delays");
        var pairs = new Windows(runs, model.Layout, span: 1);
        return FromSums(Sums(pairs, isIrregular ? heldOut : null));
    }

    /// <summary>The two sums of squares over some pairs.</summary>
    /// <param name="pairs">Windows of one step.</param>
    /// <param name="irregular">The pairs' times, if they are not a step apart.</param>
    public Mat<double> Sums(Windows pairs, Trajectories? irregular = null)
    {
        int side = model.Dynamics.Side;
        // The windows may have been cut for another layout with as long a history.
        var own = new Windows(pairs.Runs, model.Layout, span: 1, history: pairs.History);
        return own.Sum(model.Encoder.BlockSize, rows: 2, side, AddBlock);

        void AddBlock(long first, int count, Mat<double> total)
        {
            using var scratch = Scratch.Open();
            var now = scratch.Take(side, count);
            var expected = scratch.Take(side, count);
            var error = scratch.Take(side, count);
            model.Encoder.Apply(own, first, 0, now);
            if (irregular is null)
            {
                var u = scratch.Take(model.Dynamics.Inputs, count);
                own.Inputs(first, u);
                model.Dynamics.Step(now, u, expected);
            }
            else
            {
                JumpToNextRows(own, first, irregular, now, expected);
            }

            // error = g(x') − expected
            model.Encoder.Apply(own, first, 1, error);
            Blas.Combine(error, 1, error, -1, expected);
            AddModalSquares(error, total.Row(ErrorRow));
            AddModalSquares(now, total.Row(ValueRow));
        }
    }

    public double[] FromSums(Mat<double> sums)
    {
        double[] residuals = new double[eigen.Values.Length];
        for (int i = 0; i < residuals.Length; i++)
        {
            // A complex eigenfunction's real and imaginary parts are its own coordinate and its conjugate's.
            int conjugate = i + Math.Sign(eigen.Values[i].Imaginary);
            double errorSquares = sums[ErrorRow, i] + sums[ErrorRow, conjugate];
            double valueSquares = sums[ValueRow, i] + sums[ValueRow, conjugate];
            residuals[i] = Math.Sqrt(errorSquares / valueSquares);
        }
        return residuals;
    }

    /// <summary>Takes the observables of each pair's first row to the index of its second.</summary>
    private void JumpToNextRows(Windows pairs, long first, Trajectories data, Mat<double> now, Mat<double> next)
    {
        var later = new Mat<double>(now.Rows, 1);
        for (int k = 0; k < now.Cols; k++)
        {
            var (index, row) = pairs[first + k];
            var run = data[pairs.Runs[index].Source];
            double steps = Forecaster.StepsBetween(run.TimeOf(row, model.Dt), run.TimeOf(row + 1, model.Dt), model.Dt);
            power.Apply(steps, now.ColRange(k, 1).Copy().Data, later.Data);
            later.CopyTo(next.ColRange(k, 1));
        }
    }

    /// <summary>Adds the squares of each coordinate in the eigenbasis, over a block of observables.</summary>
    private void AddModalSquares(Mat<double> observables, Span<double> sums)
    {
        using var scratch = Scratch.Open();
        var modal = scratch.Take(observables.Rows, observables.Cols);
        Blas.Multiply(eigen.Left, observables, modal);
        for (int i = 0; i < sums.Length; i++)
            sums[i] += Blas.Dot<double>(modal.Row(i), modal.Row(i));
    }
}
