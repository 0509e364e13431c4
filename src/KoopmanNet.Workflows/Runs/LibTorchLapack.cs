using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// The LAPACK inside libtorch, which on Linux x64 is Intel's MKL. Its routines are called directly, since torch has no
/// Schur form. They run on one thread and on aligned arrays, so that a result depends on the matrix alone.
/// </summary>
/// <remarks>
/// LAPACK stores a matrix by columns, so it sees the transpose of a <see cref="Mat{T}"/>. The routines of the Schur
/// form are exported only under MKL's inner names, which take 64-bit integers. The tests hold a new libtorch to that.
/// </remarks>
internal sealed unsafe class LibTorchLapack : ILapack
{
    private static readonly Lazy<Routines?> Loaded = new(Routines.TryLoad);

    private const string FileName = "libtorch_cpu.so";

    // A workspace of this length asks a routine for the length that it wants.
    private const int Query = -1;

    /// <summary>A routine with all its arguments but the workspace. It returns LAPACK's status, 0 for success.</summary>
    private delegate long Routine(double* workspace, long length);

    // The arguments have LAPACK's names. Those of type nuint are the lengths of the texts, which Fortran passes last.
    private delegate void Gesdd(
        in byte jobz,
        in int m,
        in int n,
        ref double a,
        in int lda,
        ref double s,
        ref double u,
        in int ldu,
        ref double vt,
        in int ldvt,
        double* work,
        in int lwork,
        ref int iwork,
        out int info,
        nuint jobzLength
    );

    private delegate void Hessenberg(
        in long n,
        in long ilo,
        in long ihi,
        ref double a,
        in long lda,
        ref double tau,
        double* work,
        in long lwork,
        out long info
    );

    private delegate void Hseqr(
        in byte job,
        in byte compz,
        in long n,
        in long ilo,
        in long ihi,
        ref double h,
        in long ldh,
        ref double wr,
        ref double wi,
        ref double z,
        in long ldz,
        double* work,
        in long lwork,
        out long info,
        nuint jobLength,
        nuint compzLength
    );

    /// <summary>Returns the number before. Zero stands for the process's own.</summary>
    private delegate int SetThreadsOfThisThread(int count);

    /// <summary>Whether the library's file is there. Asking loads nothing.</summary>
    public static bool IsInstalled => LibTorch.FindNativeLibrary(FileName) is not null;

    /// <summary>Whether the library has all the routines. Asking loads it.</summary>
    public static bool IsAvailable => Loaded.Value is not null;

    /// <summary>Offers the library to every later decomposition. It is loaded by the first large one.</summary>
    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "A result must not depend on which workflows ran before it.")]
    internal static void Offer() => Lapack.Provider = new LibTorchLapack();

    /// <summary>By divide and conquer. LAPACK decomposes Aᵀ = V · Σ · Uᵀ, so its left vectors are our right ones.</summary>
    public Svd? Svd(Mat<double> a)
    {
        if (Loaded.Value is not { } lapack)
            return null;
        const byte Thin = (byte)'S';
        int side = Math.Min(a.Rows, a.Cols);
        var input = Mat.Aligned<double>(a.Rows, a.Cols);
        a.CopyTo(input);
        var values = Mat.Aligned<double>(1, side);
        var vTransposed = Mat.Aligned<double>(side, a.Cols);
        var u = Mat.Aligned<double>(a.Rows, side);
        int[] integers = new int[8 * side];
        return Run(lapack, Decompose) ? new(u.Copy(), values.Row(0).ToArray(), vTransposed.Transposed()) : null;

        long Decompose(double* workspace, long length)
        {
            lapack.Dgesdd(
                Thin,
                a.Cols,
                a.Rows,
                ref input.First,
                input.Stride,
                ref values.First,
                ref vTransposed.First,
                vTransposed.Stride,
                ref u.First,
                u.Stride,
                workspace,
                (int)length,
                ref integers[0],
                out int status,
                jobzLength: 1
            );
            return status;
        }
    }

    /// <summary>By reduction to Hessenberg form, and QR steps with many shifts and early deflation.</summary>
    public RealSchur? Schur(Mat<double> a)
    {
        if (Loaded.Value is not { } lapack)
            return null;
        const byte WholeForm = (byte)'S';
        const byte UpdateVectors = (byte)'V';
        int side = a.Rows;
        var t = Mat.Aligned<double>(side, side);
        var q = Mat.Aligned<double>(side, side);
        var taus = Mat.Aligned<double>(1, side);
        var real = Mat.Aligned<double>(1, side);
        var imaginary = Mat.Aligned<double>(1, side);

        Blas.Transpose(a, t);
        if (!Run(lapack, Reduce))
            return null;
        t.CopyTo(q);
        if (!Run(lapack, MultiplyReflectors) || !Run(lapack, Triangularise))
            return null;
        Complex[] values = [.. Enumerable.Range(0, side).Select(i => new Complex(real[0, i], imaginary[0, i]))];
        return new(t.Transposed(), q.Copy(), values, a.Norm());

        long Reduce(double* workspace, long length)
        {
            lapack.Dgehrd(side, 1, side, ref t.First, t.Stride, ref taus.First, workspace, length, out long status);
            return status;
        }

        long MultiplyReflectors(double* workspace, long length)
        {
            lapack.Dorghr(side, 1, side, ref q.First, q.Stride, ref taus.First, workspace, length, out long status);
            return status;
        }

        long Triangularise(double* workspace, long length)
        {
            lapack.Dhseqr(
                WholeForm,
                UpdateVectors,
                side,
                1,
                side,
                ref t.First,
                t.Stride,
                ref real.First,
                ref imaginary.First,
                ref q.First,
                q.Stride,
                workspace,
                length,
                out long status,
                jobLength: 1,
                compzLength: 1
            );
            return status;
        }
    }

    /// <summary>Runs a routine on one thread with the workspace that it asks for, and says whether it succeeded.</summary>
    private static bool Run(Routines lapack, Routine routine)
    {
        int threadsBefore = lapack.SetThreads(1);
        try
        {
            double wanted = 0;
            if (routine(&wanted, Query) != 0 || !(wanted >= 1 && wanted < Array.MaxLength / 2))
                return false;
            var workspace = Mat.Aligned<double>(1, (int)wanted);
            fixed (double* start = &workspace.First)
                return routine(start, workspace.Cols) == 0;
        }
        finally
        {
            lapack.SetThreads(threadsBefore);
        }
    }

    private sealed class Routines(nint library)
    {
        public Gesdd Dgesdd { get; } = Find<Gesdd>(library, "dgesdd_");

        public Hessenberg Dgehrd { get; } = Find<Hessenberg>(library, "mkl_lapack_dgehrd");

        public Hessenberg Dorghr { get; } = Find<Hessenberg>(library, "mkl_lapack_dorghr");

        public Hseqr Dhseqr { get; } = Find<Hseqr>(library, "mkl_lapack_dhseqr");

        public SetThreadsOfThisThread SetThreads { get; } =
            Find<SetThreadsOfThisThread>(library, "MKL_Set_Num_Threads_Local");

        public static Routines? TryLoad()
        {
            string? path = LibTorch.FindNativeLibrary(FileName);
            if (path is null || !NativeLibrary.TryLoad(path, out nint library))
                return null;
            try
            {
                return new(library);
            }
            catch (EntryPointNotFoundException)
            {
                // A libtorch that was built without MKL.
                return null;
            }
        }

        private static T Find<T>(nint library, string name) =>
            Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(library, name));
    }
}
