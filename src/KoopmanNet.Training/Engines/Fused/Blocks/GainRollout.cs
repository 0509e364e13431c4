using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// The rollout of y' = K · y + c + B · u + M(y, u) · u / τ, one step at a time, and backpropagation through time.
/// The steps share the gain network in stretches, so that its weights' gradient is a few long products on values that
/// are still in the cache.
/// </summary>
internal sealed class GainRollout<T> : IRollout<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int ColumnsPerStretch = 256;

    private readonly Architecture shape;
    private readonly Mat<T> transition;
    private readonly int stepsPerStretch;
    private readonly NetworkBlock<T>[] stretches;

    // A block of columns for each step: [y; 1; u], and the gradient at y.
    private readonly Mat<T> path;
    private readonly Mat<T> atPath;

    // The entries of M at one step, and the gradient at them over one stretch.
    private readonly Mat<T> gain;
    private readonly Mat<T> atGain;

    // 1 / τᵢ all along row i.
    private readonly Mat<T> stepScale;

    private int[] steps = [0];

    public GainRollout(Architecture shape, Packed<T> parameters, Mat<T> transition, int windows)
    {
        this.shape = shape;
        this.transition = transition;
        stepScale = Mat.Aligned<T>(shape.Latent, windows);
        for (int i = 0; i < shape.Latent; i++)
            stepScale.Row(i).Fill(T.CreateTruncating(shape.StepScale[i]));

        var network = shape.Gain!;
        stepsPerStretch = Math.Clamp(ColumnsPerStretch / windows, 1, shape.Horizon);
        int columns = stepsPerStretch * windows;
        stretches = new NetworkBlock<T>[(shape.Horizon + stepsPerStretch - 1) / stepsPerStretch];
        for (int i = 0; i < stretches.Length; i++)
            stretches[i] = new(network, shape.Activation, parameters, columns);
        gain = Mat.Aligned<T>(network.Outputs, windows);
        atGain = Mat.Aligned<T>(network.Outputs, columns);

        atPath = Mat.Aligned<T>(shape.Latent, windows * (shape.Horizon + 1));
        path = Mat.Aligned<T>(shape.Latent + 1 + shape.Inputs, atPath.Cols);
        path.Fill(T.One);
        Inputs = path.RowRange(shape.Latent + 1, shape.Inputs);
    }

    public Mat<T> Inputs { get; }

    public void Plan(int[] steps) => this.steps = steps;

    public void Forward(in Mat<T> input, in Mat<T> output)
    {
        int count = input.Cols;
        input.CopyTo(path);
        for (int step = 0; step < steps[^1]; step++)
            Step(step, count);
        for (int i = 1; i < steps.Length; i++)
            Blas.Copy(LatentAt(steps[i], count), output.ColRange((i - 1) * count, count));
    }

    public void Backward(in Mat<T> atOutput, in Mat<T> atInput, Packed<T> gradient)
    {
        int count = atInput.Cols;
        int last = steps[^1];
        atPath.ColRange(0, (last + 1) * count).Fill(T.Zero);
        for (int i = 1; i < steps.Length; i++)
            Blas.Copy(atOutput.ColRange((i - 1) * count, count), atPath.ColRange(steps[i] * count, count));

        for (int step = last - 1; step >= 0; step--)
        {
            StepBack(step, count);
            if (step % stepsPerStretch == 0)
            {
                int columns = Math.Min(stepsPerStretch, last - step) * count;
                stretches[step / stepsPerStretch].AddWeightGradient(atGain.ColRange(0, columns), gradient);
            }
        }

        var atTransition = gradient.Matrices[shape.Transition];
        var atLater = atPath.ColRange(count, last * count);
        Blas.MultiplyTranspose(path.ColRange(0, last * count), atLater, atTransition, add: true);
        Blas.Combine(atInput, T.One, atInput, T.One, atPath.ColRange(0, count));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(int step, int count)
    {
        int latent = shape.Latent;
        var network = stretches[step / stepsPerStretch];
        int column = step % stepsPerStretch * count;
        var u = Inputs.ColRange(step * count, count);

        var networkInput = network.Input.ColRange(column, count);
        Blas.Copy(LatentAt(step, count), networkInput);
        if (networkInput.Rows > latent)
            Blas.Copy(u, networkInput.RowRange(latent, u.Rows));
        var m = gain.ColRange(0, count);
        network.ForwardFrom(column, m);

        // y'ᵢ = (K y + c + B u)ᵢ + Σⱼ Mᵢⱼ uⱼ / τᵢ
        var next = LatentAt(step + 1, count);
        Blas.TransposeMultiply(transition, path.ColRange(step * count, count), next);
        for (int j = 0; j < u.Rows; j++)
        {
            var columnOfM = m.RowRange(j * latent, latent);
            Blas.Times(columnOfM, stepScale.ColRange(0, count), columnOfM);
            Lanes.Map<AddProduct, T>(default, next, columnOfM, u.RowRange(j, 1).Repeated(latent));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepBack(int step, int count)
    {
        int latent = shape.Latent;
        int column = step % stepsPerStretch * count;
        var u = Inputs.ColRange(step * count, count);
        var atNow = atPath.ColRange(step * count, count);
        var atNext = atPath.ColRange((step + 1) * count, count);

        // The gradient at Mᵢⱼ is that at y'ᵢ times uⱼ / τᵢ.
        var atM = atGain.ColRange(column, count);
        for (int j = 0; j < u.Rows; j++)
        {
            var atColumnOfM = atM.RowRange(j * latent, latent);
            Blas.Times(atColumnOfM, stepScale.ColRange(0, count), atNext);
            Blas.Times(atColumnOfM, atColumnOfM, u.RowRange(j, 1).Repeated(latent));
        }
        Blas.Multiply(transition.RowRange(0, latent), atNext, atNow, add: true);
        stretches[step / stepsPerStretch].BackwardFrom(column, atM, atNow);
    }

    private Mat<T> LatentAt(int step, int count) => path.Block(0, shape.Latent, step * count, count);

    /// <summary>a += b · c.</summary>
    private readonly struct AddProduct : ILaneOp<T>
    {
        public static int Writes => 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c) => a = TS.Fma(b, c, a);
    }
}
