namespace KoopmanNet.Numerics;

/// <summary>Where a package that has a native library offers it for large matrices. This package has none.</summary>
internal static class Lapack
{
    /// <summary>Below this side, the managed code is done before the library would have loaded.</summary>
    public const int SmallestSide = 400;

    public static ILapack? Provider { get; set; }

    /// <summary>The library for this matrix, or null if it is for the managed code.</summary>
    public static ILapack? For(Mat<double> a) => Math.Min(a.Rows, a.Cols) >= SmallestSide ? Provider : null;
}
