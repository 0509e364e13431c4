using KoopmanNet.Models;
using KoopmanNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet;

/// <summary>
/// A model's derivatives at some observables y and inputs u. Near them a step changes by A · δy + B · δu, and the
/// decoded row by C · δy + D · δu. The matrices are copies.
/// </summary>
public sealed class Linearization
{
    internal Linearization(ModelParts model, ReadOnlySpan<double> observables, ReadOnlySpan<double> input)
    {
        var step = model.Dynamics.Jacobians(Mat.Column(observables), Mat.Column(input));
        var row = model.DecoderJacobians(observables, input);
        A = step.ByObservables.ToMathNet();
        B = step.ByInputs.ToMathNet();
        C = row.ByObservables.ToMathNet();
        D = row.ByInputs.ToMathNet();
    }

    /// <summary>The derivative of the next observables by y. It is K where the input effect is linear.</summary>
    public Matrix<double> A { get; }

    /// <summary>The derivative of the next observables by u.</summary>
    public Matrix<double> B { get; }

    /// <summary>The derivative of the decoded row by y.</summary>
    public Matrix<double> C { get; }

    /// <summary>The derivative of the decoded row by u. It is zero without feedthrough.</summary>
    public Matrix<double> D { get; }
}
