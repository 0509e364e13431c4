using KoopmanNet.Data;
using KoopmanNet.Models;

namespace KoopmanNet.Analysis;

/// <summary>Where an export rounds to float32. With nothing set, it works in float64 throughout.</summary>
/// <param name="Arguments">The states, inputs and rows that it takes and gives.</param>
/// <param name="Observables">The observables, between steps.</param>
/// <param name="Networks">The operations that were trained in float32.</param>
/// <param name="Operations">Every operation.</param>
internal readonly record struct Float32Parts(bool Arguments, bool Observables, bool Networks, bool Operations)
{
    public static Float32Parts All => new(Arguments: true, Observables: true, Networks: true, Operations: true);

    public bool Includes(Operation operation) => Operations || (Networks && operation.Float32Suffices);
}

/// <summary>Forecasts as an export does: by the list of operations that it prints, in its own precision.</summary>
internal sealed class ExportedForecast(
    ModelOperations operations,
    StateLayout layout,
    Float32Parts float32,
    int reencodeEvery
)
{
    /// <summary>The rows of steps 1, 2 and so on, one after another.</summary>
    public double[] Run(double[] start, double[] inputs, int steps)
    {
        double[] state = Rounded([.. start], float32.Arguments);
        inputs = Rounded(inputs, float32.Arguments);
        double[] y = [];
        List<double> rows = [];
        for (int step = 0; step < steps; step++)
        {
            double[] input = Input(step);
            if (step == 0 || (reencodeEvery > 0 && step % reencodeEvery == 0))
                y = Rounded(operations.Encoder.Evaluate(state, input, float32.Includes), float32.Observables);
            y = Rounded(operations.Step.Evaluate(y, input, float32.Includes), float32.Observables);
            double[] row = operations.Decoder.Evaluate(y, layout.Feedthrough ? Input(step + 1) : [], float32.Includes);
            layout.Advance(state, row, input);
            rows.AddRange(Rounded(row, float32.Arguments));
        }
        return [.. rows];

        double[] Input(int row) => inputs[(row * layout.Inputs)..((row + 1) * layout.Inputs)];
    }

    private static double[] Rounded(double[] values, bool toFloat32) =>
        toFloat32 ? Array.ConvertAll(values, value => (double)(float)value) : values;
}
