using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static KoopmanNet.Numerics.TileSize;

namespace KoopmanNet.Numerics;

/// <summary>Adds up the lanes of vectors, which is the last step of a dot product.</summary>
internal static class LaneSums<TS, TV, T>
    where TS : ISimd<TV, T>
    where TV : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A shuffle with these takes the first or the last two of each four lanes, from one vector and then the other.
    private const byte LowPairs = 0b01_00_01_00;
    private const byte HighPairs = 0b11_10_11_10;

    /// <summary>Stores, or adds, the sums of the first one, two or four vectors in consecutive elements.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<TCount>(TV a, TV b, TV c, TV d, ref T target, bool add)
        where TCount : ITileSize
    {
        if (typeof(TCount) == typeof(Four) && typeof(TV) == typeof(Vector512<float>) && Avx512F.IsSupported)
        {
            StoreFour(Sums(As512(a), As512(b), As512(c), As512(d)), ref target, add);
            return;
        }
        if (typeof(TCount) == typeof(Four) && typeof(TV) == typeof(Vector256<float>) && Avx.IsSupported)
        {
            StoreFour(Sums(As256(a), As256(b), As256(c), As256(d)), ref target, add);
            return;
        }
        StoreOne(a, ref target, add);
        if (typeof(TCount) != typeof(One))
            StoreOne(b, ref Unsafe.Add(ref target, 1), add);
        if (typeof(TCount) == typeof(Four))
        {
            StoreOne(c, ref Unsafe.Add(ref target, 2), add);
            StoreOne(d, ref Unsafe.Add(ref target, 3), add);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreOne(TV vector, ref T target, bool add) =>
        target = TS.Sum(vector) + (add ? target : T.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreFour(Vector128<float> sums, ref T target, bool add)
    {
        ref float targets = ref Unsafe.As<T, float>(ref target);
        (sums + (add ? Vector128.LoadUnsafe(ref targets) : default)).StoreUnsafe(ref targets);
    }

    /// <summary>Interleaving the four vectors as they are summed takes a third of the instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Sums(Vector512<float> a, Vector512<float> b, Vector512<float> c, Vector512<float> d)
    {
        var front = Avx512F.UnpackLow(a, b) + Avx512F.UnpackHigh(a, b);
        var back = Avx512F.UnpackLow(c, d) + Avx512F.UnpackHigh(c, d);
        var quarters = Avx512F.Shuffle(front, back, LowPairs) + Avx512F.Shuffle(front, back, HighPairs);
        var halves = quarters.GetLower() + quarters.GetUpper();
        return halves.GetLower() + halves.GetUpper();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Sums(Vector256<float> a, Vector256<float> b, Vector256<float> c, Vector256<float> d)
    {
        var front = Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b);
        var back = Avx.UnpackLow(c, d) + Avx.UnpackHigh(c, d);
        var halves = Avx.Shuffle(front, back, LowPairs) + Avx.Shuffle(front, back, HighPairs);
        return halves.GetLower() + halves.GetUpper();
    }

    private static Vector512<float> As512(TV vector) => Unsafe.BitCast<TV, Vector512<float>>(vector);

    private static Vector256<float> As256(TV vector) => Unsafe.BitCast<TV, Vector256<float>>(vector);
}
