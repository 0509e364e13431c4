using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Turns parameters into a <see cref="KoopmanModel"/>: float64, the data's own units, and a last coordinate that is always 1.</summary>
internal static class ModelBuilder
{
    public static KoopmanModel Build<T>(Problem problem, Packed<T> parameters, IReadOnlyList<string> warnings)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (shape, coordinates) = (problem.Shape, problem.Coordinates);
        int latent = shape.Latent,
            inputs = shape.Inputs;
        Mat<double>[] matrices = [.. parameters.Matrices.Select(matrix => matrix.As<double>())];
        var transition = new Mat<double>(latent + 1 + inputs, latent);
        shape.Transition(matrices[^1], transition);

        var k = transition.RowRange(0, latent).Transposed();
        // Training has kept K stable in its own precision. This mends the last digits.
        if (problem.Model.Stable && k.IsFinite())
            k = Stabiliser.Project(k) ?? k;
        var b = Mat.Build(latent, inputs, (i, j) => transition[latent + 1 + j, i] * coordinates.InputScaling.Factor[j]);
        var offset = transition.RowRange(latent, 1).Transposed().Plus(b * Mat.Column(coordinates.InputScaling.Before));

        // The encoder gets one more output, which is its bias of 1, and the decoder one more input, which it ignores.
        ref var last = ref matrices[shape.Encoder.Last];
        last = last.Beside(Mat.Build(last.Rows, 1, (i, _) => i == shape.Encoder.Inputs ? 1 : 0));
        foreach (int i in new[] { shape.Decoder.First, shape.Decoder.Last })
            matrices[i] = matrices[i]
                .RowRange(0, latent)
                .Above(new(1, matrices[i].Cols))
                .Above(matrices[i].RowRange(latent, matrices[i].Rows - latent));

        return new(
            new()
            {
                Observables = ObservableKind.Neural,
                Latent = latent,
                Columns = problem.Source.Columns,
                Dt = problem.Source.Dt,
                Layout = problem.Source.Layout,
                Encoder = coordinates.ToFeatures.Then(
                    ToNetwork(matrices[shape.Encoder.First..(shape.Encoder.Last + 1)], shape.Activation)
                ),
                Dynamics = new(
                    k.Beside(offset).Above(Mat.Build(1, latent + 1, (_, j) => j == latent ? 1 : 0)),
                    b.Above(new(1, inputs))
                ),
                Decoder = new(
                    latent + 1,
                    [
                        ToNetwork(matrices[shape.Decoder.First..(shape.Decoder.Last + 1)], shape.Activation),
                        .. coordinates.FromTargets,
                    ]
                ),
                FirstState = problem.Source.First.State,
                FirstTime = problem.Source.First.Time,
                Method = new(DmdSolver.LeastSquares, 0, problem.Model.Stable),
                Warnings = warnings,
            }
        );
    }

    private static Network ToNetwork(Mat<double>[] layers, Activation activation)
    {
        var last = layers[^1];
        int inputs = layers[0].Rows - 1;
        return new(
            [
                .. layers[..^1]
                    .Select(layer => new Dense(
                        layer.RowRange(0, layer.Rows - 1).Transposed(),
                        layer.Row(layer.Rows - 1).ToArray()
                    )),
            ],
            new(last.RowRange(inputs + 1, last.Rows - inputs - 1).Transposed(), last.Row(inputs).ToArray()),
            last.RowRange(0, inputs).Transposed(),
            activation
        );
    }
}
