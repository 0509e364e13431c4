using KoopmanNet.Data;

namespace KoopmanNet;

/// <summary>
/// Where the states of a field lie in space. The states are the values of each variable in turn, at each point that is
/// not masked, with the last axis varying fastest. A complex value is two states: its real and imaginary parts.
/// </summary>
public sealed class FieldGrid
{
    /// <summary>Takes the lists as they are.</summary>
    /// <param name="axes">The axes of one snapshot.</param>
    /// <param name="variables">The names of the quantities that have a value at each point.</param>
    /// <param name="isComplex">Whether those values are complex.</param>
    /// <param name="cells">The <see cref="Cells"/>, or null where nothing is masked.</param>
    internal FieldGrid(
        IReadOnlyList<GridAxis> axes,
        IReadOnlyList<string> variables,
        bool isComplex = false,
        int[]? cells = null
    )
    {
        Axes = axes;
        Variables = variables;
        IsComplex = isComplex;
        Shape = [.. axes.Select(axis => axis.Length)];
        Points = Shape.Aggregate(1, (points, length) => checked(points * length));
        Cells = cells ?? [.. Enumerable.Range(0, checked(variables.Count * Points))];
    }

    /// <summary>The axes of one snapshot, in the file's order. Scattered points have a single axis.</summary>
    public IReadOnlyList<GridAxis> Axes { get; }

    /// <summary>The length of each axis.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>The quantities that have a value at each point, such as "u" and "v".</summary>
    public IReadOnlyList<string> Variables { get; }

    /// <summary>Whether the values are complex.</summary>
    public bool IsComplex { get; }

    /// <summary>For scattered points, such as the nodes of a mesh, their x, y and so on. Otherwise empty.</summary>
    public IReadOnlyList<GridAxis> PointCoordinates { get; internal init; } = [];

    /// <summary>What the times count, where the file says so.</summary>
    internal FieldClock? Clock { get; init; }

    /// <summary>The points of the grid, masked ones included.</summary>
    internal int Points { get; }

    /// <summary>For each value that is not masked, variable × <see cref="Points"/> + point. They rise.</summary>
    internal int[] Cells { get; }

    /// <summary>The states that one value takes.</summary>
    internal int Parts => IsComplex ? 2 : 1;

    internal int States => Cells.Length * Parts;

    internal int MaskedCount => (Variables.Count * Points) - Cells.Length;

    /// <summary>The shape as messages give it: "24 × 32".</summary>
    internal string ShapeText => string.Join(" × ", Shape);

    /// <summary>Puts one variable of a row of states on the grid.</summary>
    /// <param name="states">A value for each state, such as a row of a forecast or the real part of a mode.</param>
    /// <param name="variable">The place of the variable in <see cref="Variables"/>.</param>
    /// <param name="imaginary">Takes the imaginary parts of a complex field, instead of the real parts.</param>
    /// <returns>A value for each point, with the last axis varying fastest. Masked points are NaN.</returns>
    /// <exception cref="KoopmanException">The row has another length, or there is no such variable or part.</exception>
    public double[] ToField(ReadOnlySpan<double> states, int variable = 0, bool imaginary = false)
    {
        if (states.Length != States)
            throw new KoopmanException($"The row has {states.Length} numbers, but the field has {States} states.");
        if (variable < 0 || variable >= Variables.Count)
            throw new KoopmanException($"The variable is {variable}, but must be from 0 to {Variables.Count - 1}.");
        if (imaginary && !IsComplex)
            throw new KoopmanException("The field is real, so it has no imaginary part.");

        double[] field = new double[Points];
        Array.Fill(field, double.NaN);
        int part = imaginary ? 1 : 0;
        var (first, count) = ValuesOf(variable);
        for (int value = first; value < first + count; value++)
            field[Cells[value] - (variable * Points)] = states[(value * Parts) + part];
        return field;
    }

    /// <summary>The same grid with another mask, or with none.</summary>
    internal FieldGrid WithCells(int[]? cells) =>
        new(Axes, Variables, IsComplex, cells) { PointCoordinates = PointCoordinates, Clock = Clock };

    internal FieldGrid WithClock(FieldClock? clock) =>
        new(Axes, Variables, IsComplex, Cells) { PointCoordinates = PointCoordinates, Clock = clock };

    /// <summary>The range of <see cref="Cells"/> that belongs to a variable.</summary>
    internal (int First, int Count) ValuesOf(int variable)
    {
        int first = CellsBelow(variable * Points);
        return (first, CellsBelow((variable + 1) * Points) - first);
    }

    private int CellsBelow(int cell)
    {
        int found = Array.BinarySearch(Cells, cell);
        return found >= 0 ? found : ~found;
    }
}
