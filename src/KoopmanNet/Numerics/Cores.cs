using System.Runtime.ExceptionServices;

namespace KoopmanNet.Numerics;

/// <summary>
/// Parallel loops whose pieces are fixed by the size of the work, so that results do not depend on the cores.
/// </summary>
internal static class Cores
{
    private static readonly AsyncLocal<int?> Limit = new();

    /// <summary>The cores that the work at hand may use.</summary>
    public static int Count => Limit.Value ?? Environment.ProcessorCount;

    /// <summary>Does work that shares the machine, so that its loops use no more than this many cores.</summary>
    public static T Using<T>(int count, Func<T> work)
    {
        int? before = Limit.Value;
        Limit.Value = Math.Clamp(count, 1, Count);
        try
        {
            return work();
        }
        finally
        {
            Limit.Value = before;
        }
    }

    /// <summary>A parallel loop that throws the first exception as it is, not wrapped in another.</summary>
    public static void For(int count, Action<int> body)
    {
        if (count == 1)
        {
            body(0);
            return;
        }
        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Count }, body);
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
    }

    /// <summary>Calls the body with the start and the length of each piece of a range.</summary>
    public static void ForRanges(int length, int piece, Action<int, int> body)
    {
        int pieces = (int)(((long)length + piece - 1) / piece);
        For(pieces, RunPiece);

        void RunPiece(int index)
        {
            int start = index * piece;
            body(start, Math.Min(piece, length - start));
        }
    }

    /// <summary>Calls the body with the first row, the rows, the first column and the columns of each block.</summary>
    public static void ForBlocks(int rows, int cols, Action<int, int, int, int> body)
    {
        // High blocks make the most of a product's copy of B. A matrix of few columns needs low ones to be shared.
        const int Width = 128;
        int across = (cols + Width - 1) / Width;
        int height = across >= 4 ? 1536 : 96 * across;
        int down = (rows + height - 1) / height;
        For(across * down, RunBlock);

        void RunBlock(int index)
        {
            int row = index / across * height;
            int col = index % across * Width;
            body(row, Math.Min(height, rows - row), col, Math.Min(Width, cols - col));
        }
    }
}
