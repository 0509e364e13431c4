using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Turns parameters into a <see cref="KoopmanModel"/>: float64, the data's own units, and a last observable that is
/// always 1.
/// </summary>
internal sealed class ModelBuilder
{
    private readonly Problem problem;
    private readonly Architecture shape;
    private readonly Scaling inputScaling;
    private readonly Mat<double>[] matrices;

    private ModelBuilder(Problem problem, Mat<double>[] matrices)
    {
        this.problem = problem;
        this.matrices = matrices;
        shape = problem.Shape;
        inputScaling = problem.Coordinates.InputScaling;
    }

    /// <summary>The observables: the latent coordinates and the constant.</summary>
    private int Side => shape.Latent + 1;

    public static KoopmanModel Build<T>(Problem problem, Packed<T> parameters, IReadOnlyList<string> warnings)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var builder = new ModelBuilder(problem, [.. parameters.Matrices.Select(matrix => matrix.As<double>())]);
        var source = problem.Source;
        return new(
            new()
            {
                Observables = ObservableKind.Neural,
                Latent = problem.Shape.Latent,
                Columns = source.Columns,
                Dt = source.Dt,
                Layout = source.Layout,
                Encoder = builder.Encoder(),
                Dynamics = builder.Dynamics(),
                Decoder = builder.Decoder(),
                FirstState = source.First.State,
                FirstInput = source.All!.Runs[0].U.Row(source.Layout.History)[..source.Layout.DirectInputs].ToArray(),
                FirstTime = source.First.Time,
                Method = new(DmdSolver.LeastSquares, 0, problem.Model.Stable),
                Warnings = warnings,
            }
        );
    }

    /// <summary>The encoder gets one more output, which is a bias of 1.</summary>
    private Pipeline Encoder()
    {
        var layers = LayersOf(shape.Encoder);
        int biasRow = shape.Encoder.Inputs;
        layers[^1] = layers[^1].Beside(Mat.Build(layers[^1].Rows, 1, (i, _) => i == biasRow ? 1 : 0));
        return problem.Coordinates.ToFeatures.Then(ToLayer(layers));
    }

    private Pipeline Decoder()
    {
        Layer[] layers = [ToLayer(IgnoringConstant(LayersOf(shape.Decoder))), .. problem.Coordinates.FromTargets];
        return shape.Feedthrough
            ? new(Side + shape.Inputs, [inputScaling.AfterUnchanged(Side), .. layers])
            : new(Side, layers);
    }

    private Dynamics Dynamics()
    {
        var d = matrices[shape.Transition];
        var transition = new Mat<double>(d.Rows, d.Cols);
        shape.WriteTransition(d, transition);

        // Training has kept K stable in its own precision. This corrects the last digits.
        var k = transition.RowRange(0, shape.Latent);
        if (problem.Model.Stable && k.IsFinite())
            Stabiliser.Project(k.Transposed())?.Transposed().CopyTo(k);
        return DataUnits.WithConstant(transition, inputScaling) with { Gain = Gain() };
    }

    /// <summary>The trained term is M · (f ∘ (u − mean)) / τ, so the model's entry (i, j) is Mᵢⱼ · fⱼ / τᵢ.</summary>
    private InputGain? Gain()
    {
        if (shape.Gain is not { } network)
            return null;
        var layers = IgnoringConstant(LayersOf(network));
        var last = layers[^1];
        layers[^1] = Mat.Build(last.Rows, Side * shape.Inputs, (row, entry) =>
        {
            var (j, i) = Math.DivRem(entry, Side);
            bool isConstant = i == shape.Latent;
            return isConstant ? 0 : last[row, (j * shape.Latent) + i] * inputScaling.Factor[j] * shape.StepScale[i];
        });

        double[] centre = [.. inputScaling.Before.Select(shift => -shift)];
        if (network.Hidden.Length > 0)
            return new(new(Side + shape.Inputs, inputScaling.AfterUnchanged(Side), ToLayer(layers)), centre);

        // Bilinear: the constant observable carries the bias, and nothing reads u.
        var weights = layers[0].RowRange(0, shape.Latent).Above(layers[0].RowRange(Side, 1));
        var map = new Dense(weights.Above(new(shape.Inputs, weights.Cols)).Transposed());
        return new(new(Side + shape.Inputs, map), centre);
    }

    private Mat<double>[] LayersOf(NetworkShape network) => matrices[network.First..(network.Last + 1)];

    /// <summary>Gives the layers that read y one more input after it, with zero weights.</summary>
    private Mat<double>[] IgnoringConstant(Mat<double>[] layers)
    {
        foreach (int i in new[] { 0, layers.Length - 1 }.Distinct())
        {
            var layer = layers[i];
            var rest = layer.RowRange(shape.Latent, layer.Rows - shape.Latent);
            layers[i] = layer.RowRange(0, shape.Latent).Above(new(1, layer.Cols)).Above(rest);
        }
        return layers;
    }

    private Network ToLayer(Mat<double>[] layers)
    {
        int inputs = layers[0].Rows - 1;
        var last = layers[^1];
        var skip = last.RowRange(0, inputs).Transposed();
        var fromHidden = last.RowRange(inputs + 1, last.Rows - inputs - 1).Transposed();
        var output = new Dense(fromHidden, last.Row(inputs).ToArray());
        return new([.. layers[..^1].Select(Hidden)], output, skip, shape.Activation);

        static Dense Hidden(Mat<double> layer) =>
            new(layer.RowRange(0, layer.Rows - 1).Transposed(), layer.Row(layer.Rows - 1).ToArray());
    }
}
