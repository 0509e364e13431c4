using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Looks at the values of an array for signs of what its axes are. A very large array is not read, and counts as
/// smooth.
/// </summary>
internal sealed class ArrayProbe
{
    private const int MostElements = 100_000_000;
    private const int Draws = 4000;

    // Along a smooth axis, neighbours differ by less than this share of what any two elements do, in mean square.
    private const double Smooth = 0.4;

    private readonly StoredArray array;
    private readonly double[] values = [];

    public ArrayProbe(StoredArray array, string place)
    {
        this.array = array;
        if (array.Count > MostElements)
            return;
        values = ReadLimits.Allocate(array.Count, place);
        array.Open().Real(0, values);
    }

    /// <summary>Whether elements that are next to each other along an axis are much more alike than others.</summary>
    public bool IsSmooth(int axis)
    {
        double near = 0;
        double far = 0;
        foreach (var (value, next, any) in Triples(axis))
        {
            if (!double.IsFinite(value + next + any))
                continue;
            near += Math.Pow(next - value, 2);
            far += Math.Pow(any - value, 2);
        }
        return values.Length == 0 || near < Smooth * far;
    }

    /// <summary>Whether there are missing elements, and most are missing all along an axis.</summary>
    public bool HasFixedGaps(int axis)
    {
        var gaps = Triples(axis).Where(triple => double.IsNaN(triple.Value)).ToList();
        return gaps.Count > 0 && gaps.Count(gap => double.IsNaN(gap.Any)) >= 0.95 * gaps.Count;
    }

    /// <summary>The share of the places along an axis at which some element is missing.</summary>
    public double ShareWithGaps(int axis)
    {
        long stride = array.Stride(axis);
        long length = array.Shape[axis];
        HashSet<long> places = [];
        for (int i = 0; i < values.Length; i++)
        {
            if (double.IsNaN(values[i]))
                places.Add(i / stride % length);
        }
        return (double)places.Count / length;
    }

    /// <summary>Random elements, each with its neighbour along an axis, and any other element of that line.</summary>
    private IEnumerable<(double Value, double Next, double Any)> Triples(int axis)
    {
        long stride = array.Stride(axis);
        int length = (int)array.Shape[axis];
        if (values.Length == 0 || length < 2)
            yield break;
        var rng = new Rng(seed: axis);
        for (int draw = 0; draw < Draws; draw++)
        {
            int element = rng.Below(values.Length);
            long line = element - (element / stride % length * stride);
            int place = rng.Below(length - 1);
            int other = (place + 1 + rng.Below(length - 1)) % length;
            double At(int index) => values[line + (index * stride)];
            yield return (At(place), At(place + 1), At(other));
        }
    }
}
