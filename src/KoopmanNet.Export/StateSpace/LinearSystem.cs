using KoopmanNet.Analysis;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>
/// x' = A · x + B · (u − Input) + Drift and y = Output + C · x + D · (u − Input), where x is a deviation.
/// </summary>
internal sealed record LinearSystem(Mat<double> A, Mat<double> B, Mat<double> C, Mat<double> D)
{
    /// <summary>What x is a deviation from.</summary>
    public required double[] State { get; init; }

    public required double[] Input { get; init; }

    public required double[] Output { get; init; }

    /// <summary>How far the operating point itself moves in a step. It is zero at a steady state.</summary>
    public required double[] Drift { get; init; }

    /// <summary>Where a state holds the direct effect of its row's inputs: the part of it that x leaves out.</summary>
    public Mat<double>? StateByDirectInputs { get; init; }

    public bool IsFinite =>
        new[] { A, B, C, D, Mat.Column(Output), Mat.Column(Drift) }.All(matrix => matrix.IsFinite());

    /// <summary>The rows of steps 1, 2 and so on, from the deviation at the start.</summary>
    public double[] Forecast(Mat<double> x, CheckStart trial)
    {
        int inputs = Input.Length;
        List<double> rows = [];
        for (int step = 0; step < trial.Steps; step++)
        {
            x = (A * x).Plus(B * Deviation(step)).Plus(Mat.Column(Drift));
            rows.AddRange((C * x).Plus(D * Deviation(step + 1)).Plus(Mat.Column(Output)).Data);
        }
        return [.. rows];

        // Without feedthrough the last row has no inputs, and D is zero.
        Mat<double> Deviation(int row) =>
            (row + 1) * inputs > trial.Inputs.Length
                ? new(inputs, 1)
                : Mat.Column(trial.Inputs.AsSpan(row * inputs, inputs)).Minus(Mat.Column(Input));
    }
}
