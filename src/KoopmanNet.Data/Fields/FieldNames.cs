using System.Text;

namespace KoopmanNet.Data;

/// <summary>Names the states of a field by their variable and their place on the grid: u[3][17], z[0].re.</summary>
internal static class FieldNames
{
    /// <summary>What a variable is called where the file gives it no name.</summary>
    public const string Unnamed = "x";

    public static IEnumerable<string> Of(FieldGrid grid)
    {
        var names = grid.Cells.Select(cell => Of(grid, cell));
        return grid.IsComplex
            ? names.SelectMany(name =>
                new[] { name + ComplexChannels.RealEnding, name + ComplexChannels.ImaginaryEnding }
            )
            : names;
    }

    public static string Of(FieldGrid grid, int cell)
    {
        var (variable, point) = Math.DivRem(cell, grid.Points);
        var name = new StringBuilder(grid.Variables[variable]);
        int stride = grid.Points;
        foreach (int length in grid.Shape)
        {
            stride /= length;
            name.Append('[').Append(point / stride % length).Append(']');
        }
        return name.ToString();
    }
}
