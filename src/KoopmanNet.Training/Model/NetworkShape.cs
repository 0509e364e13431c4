namespace KoopmanNet.Training;

/// <summary>
/// A perceptron with a linear path around it. Each layer is one matrix, inputs × outputs, with its bias as a row: a
/// hidden layer reads [x; 1], and the last layer reads [the network's input; 1; the last hidden layer]. Without
/// hidden layers it is an affine map.
/// </summary>
/// <param name="Inputs">The width going in.</param>
/// <param name="Hidden">The widths between.</param>
/// <param name="Outputs">The width coming out.</param>
/// <param name="First">The number of its first matrix among the parameters.</param>
internal sealed record NetworkShape(int Inputs, int[] Hidden, int Outputs, int First)
{
    /// <summary>The number of its last matrix among the parameters.</summary>
    public int Last => First + Hidden.Length;

    /// <summary>The width of the last hidden layer, or 0 if there is none.</summary>
    public int LastWidth => Hidden.LastOrDefault();

    /// <summary>The shape of each layer's matrix.</summary>
    public IEnumerable<(int Rows, int Cols)> Shapes
    {
        get
        {
            for (int layer = 0; layer < Hidden.Length; layer++)
                yield return (Rows: WidthBefore(layer) + 1, Cols: Hidden[layer]);
            yield return (Rows: Inputs + 1 + LastWidth, Cols: Outputs);
        }
    }

    /// <summary>For each matrix, the rows that weight decay shrinks: not the bias, and not the linear path.</summary>
    public IEnumerable<(int Matrix, int Row, int Rows)> Decayed
    {
        get
        {
            for (int layer = 0; layer < Hidden.Length; layer++)
                yield return (Matrix: First + layer, Row: 0, Rows: WidthBefore(layer));
            yield return (Matrix: Last, Row: Inputs + 1, Rows: LastWidth);
        }
    }

    /// <summary>The number of its weights and biases.</summary>
    public double Weights => Shapes.Sum(matrix => (double)matrix.Rows * matrix.Cols);

    public int WidthBefore(int layer) => layer == 0 ? Inputs : Hidden[layer - 1];

    /// <summary>The first row of a layer's matrix that reads the hidden layer before it.</summary>
    public int FirstHiddenRow(int layer) => layer == Hidden.Length ? Inputs + 1 : 0;
}
