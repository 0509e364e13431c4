namespace KoopmanNet.Data;

/// <summary>
/// Links the rows of one run, as they come, into chains of rows a step apart. A row is followed by the one nearest to
/// a step later, which need not be the next. Under inputs it must be the next, since they hold only up to that.
/// </summary>
/// <typeparam name="TChain">What the caller knows a chain by.</typeparam>
/// <param name="dt">The step.</param>
/// <param name="tolerance">How far a gap may be from the step.</param>
/// <param name="hasInputs">Whether the rows have inputs.</param>
/// <param name="end">Is told of each chain that no later row can continue.</param>
internal sealed class RowLinker<TChain>(double dt, double tolerance, bool hasInputs, Action<TChain> end)
{
    // In the order of their last rows.
    private readonly Queue<(TChain Chain, double Last)> waiting = [];

    /// <summary>The chains that a later row may still continue.</summary>
    public IEnumerable<TChain> Open => waiting.Select(entry => entry.Chain);

    /// <summary>
    /// Finds the chain that a row continues. Call <see cref="Wait"/> after it, with that or a new one.
    /// </summary>
    /// <param name="time">The row's index.</param>
    /// <param name="nextTime">That of the row after it, or a guess at it. Null for the last row of a run.</param>
    /// <param name="chain">The chain, if there is one.</param>
    public bool TryContinue(double time, double? nextTime, out TChain chain)
    {
        bool found = false;
        chain = default!;
        while (waiting.Count > 0 && !IsNextNearer(waiting.Peek().Last))
        {
            var (candidate, last) = waiting.Dequeue();
            if (found || Miss(last, time) > tolerance)
            {
                end(candidate);
                continue;
            }
            chain = candidate;
            found = true;
        }
        return found;

        bool IsNextNearer(double last) => !hasInputs && nextTime is { } next && Miss(last, next) < Miss(last, time);
    }

    /// <summary>Lets a chain, whose last row has this index, wait for its next row.</summary>
    public void Wait(TChain chain, double time) => waiting.Enqueue((chain, time));

    /// <summary>Ends all chains, at the end of a run.</summary>
    public void EndRun()
    {
        while (waiting.Count > 0)
            end(waiting.Dequeue().Chain);
    }

    private double Miss(double earlier, double later) => Math.Abs(later - earlier - dt);
}
