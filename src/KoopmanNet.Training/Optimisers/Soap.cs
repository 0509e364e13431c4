using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// SOAP (Vyas and others, 2024, arXiv:2409.11321): Adam in the eigenbases of each weight matrix's two gradient
/// covariances. <see cref="SoapMatrix{T}"/> has the equations, and this class the schedule. The matrices are
/// independent, so the result does not depend on the threads.
/// </summary>
internal sealed class Soap<T> : IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double Beta1 = 0.95;
    private const double Beta2 = 0.98;
    private const int StepsBetweenRefreshes = 20;

    // With less work than this, moving the matrices to another core's cache takes as long as the work.
    private const double FewestSharedFlops = 1e6;

    private readonly SoapMatrix<T>[] matrices;
    private readonly int[] largestFirst;
    private readonly bool sharesEveryStep;
    private readonly WorkerPool? workers;
    private readonly WorkerTask updateMatrix;

    // The step in progress.
    private Packed<T>? gradient;
    private AdamUpdate<T> adam;
    private bool refreshes;

    /// <param name="shapes">The shape of each weight matrix.</param>
    /// <param name="workers">Share the matrices out, where that pays.</param>
    public Soap(IReadOnlyList<(int Rows, int Cols)> shapes, WorkerPool? workers = null)
    {
        State = new([.. shapes.SelectMany(SoapMatrix<T>.StateShapes)]);
        var stateOfEach = State.Matrices.Chunk(SoapMatrix<T>.StateCount);
        matrices = [.. shapes.Zip(stateOfEach, (shape, state) => new SoapMatrix<T>(shape.Rows, shape.Cols, state))];

        largestFirst = [.. Enumerable.Range(0, matrices.Length).OrderByDescending(i => matrices[i].FlopsPerStep)];
        sharesEveryStep = matrices.Sum(matrix => matrix.FlopsPerStep) > FewestSharedFlops;
        this.workers = workers;
        updateMatrix = UpdateMatrix;
    }

    public Packed<T> State { get; }

    public void Precondition(Packed<T> gradient, int step)
    {
        this.gradient = gradient;
        adam = new(Beta1, Beta2, step);

        // The first bases are far from converged, so they are refreshed at every step.
        refreshes = step < StepsBetweenRefreshes || step % StepsBetweenRefreshes == 0;
        if (workers is not null && (sharesEveryStep || refreshes))
        {
            workers.Run(matrices.Length, updateMatrix);
            return;
        }
        for (int rank = 0; rank < matrices.Length; rank++)
            UpdateMatrix(rank, worker: 0);
    }

    private void UpdateMatrix(int rank, int worker)
    {
        int i = largestFirst[rank];
        matrices[i].Precondition(gradient!.Matrices[i], adam);
        if (refreshes)
            matrices[i].RefreshBases();
    }
}
