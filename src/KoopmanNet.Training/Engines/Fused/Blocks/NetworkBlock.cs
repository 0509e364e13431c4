using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// A perceptron with a linear path around it:
/// <code>h₀ = x,   hᵢ₊₁ = σ(Wᵢᵀ · [hᵢ; 1]),   output = Wₙᵀ · [x; 1; hₙ]</code>
/// The passes also come in parts that work on a range of its columns, for a rollout that feeds it one step at a time.
/// </summary>
internal sealed class NetworkBlock<T> : IBlock<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly NetworkShape shape;
    private readonly Activation activation;
    private readonly Mat<T>[] weights;

    // What each layer reads, with its row of ones.
    private readonly Mat<T>[] layerInputs;

    // What each hidden layer writes, which is a view of what the next layer reads.
    private readonly Mat<T>[] activations;

    // σ' of each hidden layer. The backward pass turns it into the gradient before σ.
    private readonly Mat<T>[] slopes;
    private readonly Mat<T> atActivation;

    public NetworkBlock(NetworkShape shape, Activation activation, Packed<T> parameters, int columns)
    {
        this.shape = shape;
        this.activation = activation;
        weights = parameters.Matrices[shape.First..(shape.Last + 1)];

        var lastInput = WithOnes(weights[^1].Rows);
        layerInputs = new Mat<T>[weights.Length];
        layerInputs[0] = lastInput.RowRange(0, shape.Inputs + 1);
        for (int layer = 1; layer < shape.Hidden.Length; layer++)
            layerInputs[layer] = WithOnes(weights[layer].Rows);
        layerInputs[^1] = lastInput;

        Input = lastInput.RowRange(0, shape.Inputs);
        activations =
        [
            .. shape.Hidden.Select((width, i) => layerInputs[i + 1].RowRange(shape.FirstHiddenRow(i + 1), width)),
        ];
        slopes = [.. shape.Hidden.Select(width => Mat.Aligned<T>(width, columns))];
        atActivation = Mat.Aligned<T>(shape.Hidden.DefaultIfEmpty().Max(), columns);

        Mat<T> WithOnes(int rows)
        {
            var matrix = Mat.Aligned<T>(rows, columns);
            matrix.Fill(T.One);
            return matrix;
        }
    }

    /// <summary>The samples. A caller may write them here instead of passing them.</summary>
    public Mat<T> Input { get; }

    public void Forward(in Mat<T> input, in Mat<T> output)
    {
        input.CopyTo(Input);
        ForwardFrom(0, output);
    }

    public void Backward(in Mat<T> atOutput, in Mat<T> atInput, Packed<T> gradient)
    {
        BackwardFrom(0, atOutput, atInput);
        AddWeightGradient(atOutput, gradient);
    }

    /// <summary>Runs the columns of <see cref="Input"/> from <paramref name="first"/>, one for each output's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ForwardFrom(int first, in Mat<T> output)
    {
        int count = output.Cols;
        for (int layer = 0; layer < activations.Length; layer++)
        {
            var values = activations[layer].ColRange(first, count);
            Blas.TransposeMultiply(weights[layer], layerInputs[layer].ColRange(first, count), values);
            Activations.Apply(activation, values, slopes[layer].ColRange(first, count));
        }
        Blas.TransposeMultiply(weights[^1], layerInputs[^1].ColRange(first, count), output);
    }

    /// <summary>δᵢ = σ'ᵢ ∘ (Wᵢ₊₁ · δᵢ₊₁) for those columns, down to the input, whose gradient it adds to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BackwardFrom(int first, in Mat<T> atOutput, in Mat<T> atInput)
    {
        int count = atOutput.Cols;
        var delta = atOutput;
        for (int layer = activations.Length; layer > 0; layer--)
        {
            int width = shape.Hidden[layer - 1];
            var atValues = atActivation.Block(0, width, 0, count);
            Blas.Multiply(weights[layer].RowRange(shape.FirstHiddenRow(layer), width), delta, atValues);
            delta = slopes[layer - 1].ColRange(first, count);
            Blas.Times(delta, delta, atValues);
        }
        if (atInput.Rows == 0)
            return;
        Blas.Multiply(weights[^1].RowRange(0, atInput.Rows), atOutput, atInput, add: true);
        if (activations.Length > 0)
            Blas.Multiply(weights[0].RowRange(0, atInput.Rows), delta, atInput, add: true);
    }

    /// <summary>Adds (layer's input) · δᵀ to each layer's gradient, once the leading columns have gone back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddWeightGradient(in Mat<T> atOutput, Packed<T> gradient)
    {
        int count = atOutput.Cols;
        for (int layer = 0; layer < weights.Length; layer++)
        {
            var delta = layer < slopes.Length ? slopes[layer].ColRange(0, count) : atOutput;
            var atWeights = gradient.Matrices[shape.First + layer];
            Blas.MultiplyTranspose(layerInputs[layer].ColRange(0, count), delta, atWeights, add: true);
        }
    }
}
