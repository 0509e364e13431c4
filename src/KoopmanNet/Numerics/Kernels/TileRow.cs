using System.Numerics;
using System.Runtime.CompilerServices;
using static KoopmanNet.Numerics.TileSize;

namespace KoopmanNet.Numerics;

/// <summary>One row of a tile of a matrix product: up to four vectors, which the JIT keeps in registers.</summary>
internal struct TileRow<TS, TV, T>
    where TS : ISimd<TV, T>
    where TV : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public TV First;
    public TV Second;
    public TV Third;
    public TV Fourth;

    /// <summary>Whether there are 32 vector registers, as with AVX-512 or Arm, and not 16.</summary>
    public static bool HasManyRegisters =>
        Unsafe.SizeOf<TV>() == 64 || System.Runtime.Intrinsics.Arm.AdvSimd.Arm64.IsSupported;

    /// <summary>Loads consecutive vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TileRow<TS, TV, T> Load<TWidth>(ref T source)
        where TWidth : ITileSize => Gather<TWidth>(ref source, TS.Count);

    /// <summary>Loads vectors that start <paramref name="step"/> elements apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TileRow<TS, TV, T> Gather<TWidth>(ref T source, nint step)
        where TWidth : ITileSize
    {
        TileRow<TS, TV, T> row = default;
        row.First = TS.Load(ref source, 0);
        if (typeof(TWidth) != typeof(One))
            row.Second = TS.Load(ref source, step);
        if (typeof(TWidth) == typeof(Three) || typeof(TWidth) == typeof(Four))
            row.Third = TS.Load(ref source, 2 * step);
        if (typeof(TWidth) == typeof(Four))
            row.Fourth = TS.Load(ref source, 3 * step);
        return row;
    }

    /// <summary>this += factor · other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddProduct<TWidth>(TV factor, TileRow<TS, TV, T> other)
        where TWidth : ITileSize
    {
        First = TS.Fma(factor, other.First, First);
        if (typeof(TWidth) != typeof(One))
            Second = TS.Fma(factor, other.Second, Second);
        if (typeof(TWidth) == typeof(Three) || typeof(TWidth) == typeof(Four))
            Third = TS.Fma(factor, other.Third, Third);
        if (typeof(TWidth) == typeof(Four))
            Fourth = TS.Fma(factor, other.Fourth, Fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store<TWidth>(ref T target)
        where TWidth : ITileSize
    {
        TS.Store(First, ref target, 0);
        if (typeof(TWidth) != typeof(One))
            TS.Store(Second, ref target, TS.Count);
        if (typeof(TWidth) == typeof(Three) || typeof(TWidth) == typeof(Four))
            TS.Store(Third, ref target, 2 * TS.Count);
        if (typeof(TWidth) == typeof(Four))
            TS.Store(Fourth, ref target, 3 * TS.Count);
    }
}
