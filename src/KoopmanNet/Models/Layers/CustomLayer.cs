using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>A user's own dictionary. It is code, so a model with one can be neither saved nor exported.</summary>
internal sealed class CustomLayer(int inputs, IObservables observables) : Layer(inputs, observables.Count)
{
    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var states = scratch.Take(x.Cols, Inputs);
        var features = scratch.Take(x.Cols, Outputs);
        Blas.Transpose(x, states);
        features.Fill(0);
        for (int i = 0; i < x.Cols; i++)
            observables.Lift(states.Row(i), features.Row(i));
        Blas.Transpose(features, y);
    }

    public override void Write(ArchiveWriter file, string name) => throw Refusal("saved", "a model file");

    public override Operation Operations(string name, Operation x) => throw Refusal("exported", "an export");

    private KoopmanException Refusal(string done, string holder) =>
        new(
            $"The model cannot be {done}: its dictionary, {observables.GetType().Name}, is your own code, "
                + $"and {holder} holds only numbers. Use a built-in dictionary."
        );
}
