using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace KoopmanNet.Numerics;

/// <summary>How many vectors wide a tile is. As a type it is a constant to the JIT, which drops the unused ones.</summary>
internal interface ITileWidth
{
    static abstract int Vectors { get; }
}

internal readonly struct OneVector : ITileWidth
{
    public static int Vectors => 1;
}

internal readonly struct TwoVectors : ITileWidth
{
    public static int Vectors => 2;
}

internal readonly struct FourVectors : ITileWidth
{
    public static int Vectors => 4;
}

/// <summary>One row of a tile of a matrix product: up to four vectors, which the JIT keeps in registers.</summary>
internal struct TileRow<TS, TV, T>
    where TS : ISimd<TV, T>
    where TV : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private TV first;
    private TV second;
    private TV third;
    private TV fourth;

    /// <summary>Whether there are 32 vector registers, as with AVX-512 or Arm, and not 16.</summary>
    public static bool HasManyRegisters =>
        Unsafe.SizeOf<TV>() == 64 || System.Runtime.Intrinsics.Arm.AdvSimd.Arm64.IsSupported;

    /// <summary>Loads consecutive vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TileRow<TS, TV, T> Load<TWidth>(ref T source)
        where TWidth : ITileWidth => Gather<TWidth>(ref source, TS.Count);

    /// <summary>Loads vectors that start <paramref name="step"/> elements apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TileRow<TS, TV, T> Gather<TWidth>(ref T source, nint step)
        where TWidth : ITileWidth
    {
        TileRow<TS, TV, T> row = default;
        row.first = TS.Load(ref source, 0);
        if (typeof(TWidth) != typeof(OneVector))
            row.second = TS.Load(ref source, step);
        if (typeof(TWidth) == typeof(FourVectors))
        {
            row.third = TS.Load(ref source, 2 * step);
            row.fourth = TS.Load(ref source, 3 * step);
        }
        return row;
    }

    /// <summary>this += factor · other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct<TWidth>(TV factor, TileRow<TS, TV, T> other)
        where TWidth : ITileWidth
    {
        first = TS.Fma(factor, other.first, first);
        if (typeof(TWidth) != typeof(OneVector))
            second = TS.Fma(factor, other.second, second);
        if (typeof(TWidth) == typeof(FourVectors))
        {
            third = TS.Fma(factor, other.third, third);
            fourth = TS.Fma(factor, other.fourth, fourth);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store<TWidth>(ref T target)
        where TWidth : ITileWidth
    {
        TS.Store(first, ref target, 0);
        if (typeof(TWidth) != typeof(OneVector))
            TS.Store(second, ref target, TS.Count);
        if (typeof(TWidth) == typeof(FourVectors))
        {
            TS.Store(third, ref target, 2 * TS.Count);
            TS.Store(fourth, ref target, 3 * TS.Count);
        }
    }

    /// <summary>Stores, or adds, the sum of each vector's lanes in consecutive elements.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void StoreSums<TWidth>(ref T target, bool add)
        where TWidth : ITileWidth
    {
        if (typeof(TWidth) == typeof(FourVectors) && typeof(TV) == typeof(Vector512<float>) && Avx512F.IsSupported)
        {
            ref float targets = ref Unsafe.As<T, float>(ref target);
            var sums = FourSums() + (add ? Vector128.LoadUnsafe(ref targets) : default);
            sums.StoreUnsafe(ref targets);
            return;
        }
        StoreSum(first, ref target, add);
        if (typeof(TWidth) != typeof(OneVector))
            StoreSum(second, ref Unsafe.Add(ref target, 1), add);
        if (typeof(TWidth) == typeof(FourVectors))
        {
            StoreSum(third, ref Unsafe.Add(ref target, 2), add);
            StoreSum(fourth, ref Unsafe.Add(ref target, 3), add);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreSum(TV vector, ref T target, bool add) =>
        target = TS.Sum(vector) + (add ? target : T.Zero);

    /// <summary>Halves the lanes of two vectors by adding them in pairs, and interleaves the results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> InterleavedSums(TV left, TV right)
    {
        var x = Unsafe.BitCast<TV, Vector512<float>>(left);
        var y = Unsafe.BitCast<TV, Vector512<float>>(right);
        return Avx512F.UnpackLow(x, y) + Avx512F.UnpackHigh(x, y);
    }

    /// <summary>Interleaving the four vectors as they are summed takes a third of the instructions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Vector128<float> FourSums()
    {
        const byte LowPairs = 0b01_00_01_00;
        const byte HighPairs = 0b11_10_11_10;
        var front = InterleavedSums(first, second);
        var back = InterleavedSums(third, fourth);
        var quarters = Avx512F.Shuffle(front, back, LowPairs) + Avx512F.Shuffle(front, back, HighPairs);
        var halves = quarters.GetLower() + quarters.GetUpper();
        return halves.GetLower() + halves.GetUpper();
    }
}
