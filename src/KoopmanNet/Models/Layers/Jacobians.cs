using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>The derivatives of a pipeline at many points, made without allocating.</summary>
internal readonly ref struct Jacobians
{
    // Outputs are pulled back together up to this many, which bounds the memory that a wide decoder takes.
    private const int OutputsAtOnce = 32;

    private readonly Pipeline map;
    private readonly int points;

    // The derivative of output o by input i at point p is entry (i, o · points + p).
    private readonly Mat<double> gradients;
    private readonly Mat<double> atPoint;

    /// <param name="map">The pipeline.</param>
    /// <param name="points">A column for each point.</param>
    /// <param name="scratch">Holds the derivatives, and must stay open.</param>
    public Jacobians(Pipeline map, in Mat<double> points, Scratch scratch)
    {
        this.map = map;
        this.points = points.Cols;
        if (map.IsAffine)
            return;
        gradients = scratch.Take(map.Inputs, map.Outputs * points.Cols);
        atPoint = scratch.Take(map.Outputs, map.Inputs);
        for (int first = 0; first < map.Outputs; first += OutputsAtOnce)
            PullBack(points, first, Math.Min(OutputsAtOnce, map.Outputs - first));
    }

    /// <summary>The derivative at one point, with a row for each output. It is valid until the next call.</summary>
    public Mat<double> At(int point)
    {
        if (map.IsAffine)
            return map.ConstantJacobian;
        for (int output = 0; output < atPoint.Rows; output++)
        {
            var row = atPoint.Row(output);
            int column = (output * points) + point;
            for (int input = 0; input < row.Length; input++)
                row[input] = gradients[input, column];
        }
        return atPoint;
    }

    private void PullBack(in Mat<double> x, int firstOutput, int outputs)
    {
        using var scratch = Scratch.Open();
        var units = scratch.Take(map.Outputs, outputs * points);
        units.Fill(0);
        for (int block = 0; block < outputs; block++)
            units.Row(firstOutput + block).Slice(block * points, points).Fill(1);
        map.PullBack(x, units, gradients.ColRange(firstOutput * points, units.Cols));
    }
}
