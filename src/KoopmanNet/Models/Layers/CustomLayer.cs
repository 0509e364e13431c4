using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>A user's own dictionary. It is code, so a model that holds one can be neither saved nor exported.</summary>
internal sealed class CustomLayer(int inputs, IObservables observables) : Layer(inputs, observables.Count)
{
    public string Name => observables.GetType().Name;

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        Mat<double> states = scratch.Take(x.Cols, Inputs),
            features = scratch.Take(x.Cols, Outputs);
        Blas.Transpose(x, states);
        features.Fill(0);
        for (int i = 0; i < x.Cols; i++)
            observables.Lift(states.Row(i), features.Row(i));
        Blas.Transpose(features, y);
    }
}
