using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// SOAP (Vyas and others, 2024, arXiv:2409.11321): Adam in the eigenbases of each weight matrix's two gradient
/// covariances. <see cref="SoapMatrix{T}"/> has the equations, and this class the schedule.
/// </summary>
internal sealed class Soap<T> : IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double Beta1 = 0.95;
    private const double Beta2 = 0.98;
    private const int StepsBetweenRefreshes = 20;

    private readonly SoapMatrix<T>[] matrices;

    /// <param name="shapes">The shape of each weight matrix.</param>
    public Soap(IReadOnlyList<(int Rows, int Cols)> shapes)
    {
        State = new([.. shapes.SelectMany(SoapMatrix<T>.StateShapes)]);
        var stateOfEach = State.Matrices.Chunk(SoapMatrix<T>.StateCount);
        matrices = [.. shapes.Zip(stateOfEach, (shape, state) => new SoapMatrix<T>(shape.Rows, shape.Cols, state))];
    }

    public Packed<T> State { get; }

    public void Precondition(Packed<T> gradient, int step)
    {
        var adam = new AdamUpdate<T>(Beta1, Beta2, step);

        // The first bases are far from converged, so they are refreshed at every step.
        bool refresh = step < StepsBetweenRefreshes || step % StepsBetweenRefreshes == 0;
        for (int i = 0; i < matrices.Length; i++)
        {
            matrices[i].Precondition(gradient.Matrices[i], adam);
            if (refresh)
                matrices[i].RefreshBases();
        }
    }
}
