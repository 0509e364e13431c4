using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KoopmanNet.Numerics;

/// <summary>
/// A matrix, as a row-major view of part of an array. Blocks of it share that array. The constructor checks the bounds
/// that the kernels rely on.
/// </summary>
internal readonly struct Mat<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Mat(int rows, int cols)
        : this(new T[checked(rows * cols)], 0, rows, cols, cols) { }

    public Mat(T[] data, int rows, int cols)
        : this(data, 0, rows, cols, cols) { }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat(T[] data, int offset, int rows, int cols, int stride)
    {
        bool anyNegative = (offset | rows | cols | stride) < 0;
        bool isEmpty = rows == 0 || cols == 0;
        long end = offset + ((long)(rows - 1) * stride) + cols;
        if (anyNegative || (!isEmpty && end > data.Length))
            throw new ArgumentException("The view does not fit its array.");
        Data = data;
        Offset = offset;
        Rows = rows;
        Cols = cols;
        Stride = stride;
    }

    /// <summary>A block that is inside another matrix fits its array, and needs no second check.</summary>
    private Mat(in Mat<T> whole, int offset, int rows, int cols)
    {
        Data = whole.Data;
        Offset = offset;
        Rows = rows;
        Cols = cols;
        Stride = whole.Stride;
    }

    public T[] Data { get; }

    /// <summary>Where the first entry is in <see cref="Data"/>.</summary>
    public int Offset { get; }

    public int Rows { get; }

    public int Cols { get; }

    /// <summary>The distance in <see cref="Data"/> from one row to the next.</summary>
    public int Stride { get; }

    public ref T this[int row, int col] => ref Data[Offset + (row * Stride) + col];

    public Span<T> Row(int row) => Cols == 0 ? default : Data.AsSpan(Offset + (row * Stride), Cols);

    /// <summary>Consecutive rows as one span, which needs a view with no padding.</summary>
    public Span<T> Flat(int row, int count) =>
        Stride == Cols
            ? Data.AsSpan(Offset + (row * Stride), count * Cols)
            : throw new InvalidOperationException("The rows are not contiguous.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Mat<T> Block(int row, int rows, int col, int cols)
    {
        if ((row | rows | col | cols) < 0 || rows > Rows - row || cols > Cols - col)
            ThrowBlockOutside();
        return new(this, Offset + (row * Stride) + col, rows, cols);
    }

    public Mat<T> RowRange(int row, int rows) => Block(row, rows, 0, Cols);

    public Mat<T> ColRange(int col, int cols) => Block(0, Rows, col, cols);

    /// <summary>A view that shows the first row so many times, for the element-wise kernels to read.</summary>
    public Mat<T> Repeated(int rows) => new(Data, Offset, rows, Cols, stride: 0);

    public void Fill(T value)
    {
        for (int i = 0; i < Rows; i++)
            Row(i).Fill(value);
    }

    public void CopyTo(Mat<T> target)
    {
        for (int i = 0; i < Rows; i++)
            Row(i).CopyTo(target.Row(i));
    }

    public Mat<T> Copy()
    {
        var copy = new Mat<T>(Rows, Cols);
        CopyTo(copy);
        return copy;
    }

    public Mat<T> Transposed()
    {
        var result = new Mat<T>(Cols, Rows);
        Blas.TransposeOnAllCores(this, result);
        return result;
    }

    public Mat<TOther> As<TOther>()
        where TOther : unmanaged, IFloatingPointIeee754<TOther>
    {
        var result = new Mat<TOther>(Rows, Cols);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Cols; j++)
                result[i, j] = TOther.CreateTruncating(this[i, j]);
        }
        return result;
    }

    public T[,] ToArray()
    {
        var result = new T[Rows, Cols];
        var flat = Blas.Flatten<T>(result);
        for (int i = 0; i < Rows; i++)
            Row(i).CopyTo(flat[(i * Cols)..]);
        return result;
    }

    public bool IsFinite()
    {
        for (int i = 0; i < Rows; i++)
        {
            if (Blas.IndexOfNonFinite<T>(Row(i)) >= 0)
                return false;
        }
        return true;
    }

    /// <summary>The first entry, with no bounds check, for the kernels.</summary>
    internal ref T First => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Data), Offset);

    public static Mat<T> operator *(Mat<T> a, Mat<T> b)
    {
        var c = new Mat<T>(a.Rows, b.Cols);
        Blas.MultiplyOnAllCores(a, b, c);
        return c;
    }

    // A method of its own, so that Block stays small enough to inline.
    private static void ThrowBlockOutside() => throw new ArgumentException("The block is outside the matrix.");
}

/// <summary>Ways to make a <see cref="Mat{T}"/>.</summary>
internal static class Mat
{
    public static Mat<double> From(double[,] values) =>
        new(Blas.Flatten<double>(values).ToArray(), values.GetLength(0), values.GetLength(1));

    public static Mat<double> Build(int rows, int cols, Func<int, int, double> value)
    {
        var result = new Mat<double>(rows, cols);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < cols; j++)
                result[i, j] = value(i, j);
        }
        return result;
    }

    /// <summary>
    /// Zeros that are to be added to. They are written here, since a new page of memory that is read first faults twice.
    /// </summary>
    public static Mat<double> ForSums(int rows, int cols)
    {
        double[] zeros = GC.AllocateUninitializedArray<double>(checked(rows * cols));
        Array.Clear(zeros);
        return new(zeros, rows, cols);
    }

    public static Mat<double> Identity(int size) => Build(size, size, (i, j) => i == j ? 1 : 0);

    public static Mat<double> Column(ReadOnlySpan<double> values) => new(values.ToArray(), values.Length, 1);

    public static Mat<double> Row(ReadOnlySpan<double> values) => new(values.ToArray(), 1, values.Length);

    /// <summary>A zeroed matrix whose rows start on cache lines, for the hot loops.</summary>
    public static Mat<T> Aligned<T>(int rows, int cols)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int stride = Alignment.Stride<T>(cols);
        var (data, offset) = Alignment.Allocate<T>(checked(rows * stride));
        return new(data, offset, rows, cols, stride);
    }
}
