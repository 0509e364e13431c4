using System.Runtime.ExceptionServices;

namespace KoopmanNet.Numerics;

/// <summary>Parallel loops whose pieces are fixed by the size of the work, so that results do not depend on the cores.</summary>
internal static class Cores
{
    /// <summary>Like <see cref="Parallel.For(int, int, Action{int})"/>, but throws the first exception as it is.</summary>
    public static void For(int count, Action<int> body)
    {
        if (count == 1)
        {
            body(0);
            return;
        }
        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, body);
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
    }

    /// <summary>Calls the body with the start and the length of each piece of a range.</summary>
    public static void ForRanges(int length, int piece, Action<int, int> body) =>
        For((int)(((long)length + piece - 1) / piece), i => body(i * piece, Math.Min(piece, length - (i * piece))));
}
