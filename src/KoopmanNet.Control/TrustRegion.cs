namespace KoopmanNet.Control;

/// <summary>
/// How far the plan and its forecast may still move before the model must be linearised again. The error of a
/// linearised forecast grows with the square of a move, so one move that was checked on the model tells how long the
/// others may be:
/// <code>radius = tolerance · length² / error</code>
/// Lengths and errors are both in the cost's own norm, so this does not depend on anyone's units.
/// </summary>
internal sealed class TrustRegion(ControlProblem problem)
{
    // The error that is borne, as a share of the move.
    private const double Tolerance = 0.05;

    // The radius is at most this many checked moves. A model may be linear only nearby, as one with ReLU is.
    private const double FarthestReach = 100;

    // Each step on an old derivative guesses one more of its last rows. Up to one row in this many may be a guess.
    private const int RowsForEachGuess = 4;

    // Whoever asks for several linearisations in a step wants at least one in each.
    private readonly int mostSteps = problem.Iterations > 1 ? 0 : problem.Horizon / RowsForEachGuess;

    private double radius;
    private double travelled;
    private int stepsLeft;

    /// <summary>Whether the derivative may serve for another step.</summary>
    public bool IsOpen => stepsLeft > 0 && travelled <= radius;

    /// <summary>Trusts nothing.</summary>
    public void Reset()
    {
        radius = 0;
        stepsLeft = 0;
    }

    /// <summary>Starts from a new derivative.</summary>
    public void Recentre()
    {
        travelled = 0;
        stepsLeft = mostSteps;
    }

    /// <summary>Counts a move that was checked on the model, by its length and its forecast's error.</summary>
    public void Measure(double length, double error)
    {
        radius = length * Math.Min(Tolerance * length / error, FarthestReach);
        travelled = length;
    }

    /// <summary>Counts a step whose move is not checked. Returns whether it stays within the region.</summary>
    public bool TryMove(double length)
    {
        stepsLeft--;
        travelled += length;
        return travelled <= radius;
    }
}
