namespace KoopmanNet.Numerics;

/// <summary>
/// Decompositions by a native library. Each takes a finite matrix and leaves it as it is. Each gives null where the
/// library is missing or fails, and the managed code then does the work.
/// </summary>
internal interface ILapack
{
    Svd? Svd(Mat<double> a);

    RealSchur? Schur(Mat<double> a);
}
