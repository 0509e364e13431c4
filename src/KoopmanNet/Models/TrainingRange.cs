using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Where a model's training data lay, so that a forecast from elsewhere can be warned of.</summary>
/// <param name="Bounds">Two rows: the lowest and the highest value of each channel, and then of each input.</param>
/// <param name="Cover">For a few channels, where the rows lay within those bounds.</param>
internal sealed record TrainingRange(Mat<double> Bounds, RowCover? Cover)
{
    // A value may lie this share of its range outside it, since a little more data would have reached there.
    private const double Margin = 0.1;

    // A field is outside if more than this share of its points are. A few always are.
    private const double ShareOfField = 0.1;
    private const int FewestFieldChannels = 17;

    private const string Doubt = "The model has seen nothing like it, so the forecast may be far off.";

    /// <summary>What stands for no bound, since a model file holds only finite numbers.</summary>
    public const double Unbounded = 1e300;

    /// <summary>Null if the start's newest row lies within the training data.</summary>
    public string? StartWarning(ModelParts model, ReadOnlySpan<double> start)
    {
        var layout = model.Layout;
        var newest = start.Slice(layout.NewestRowOffset, layout.Channels);
        List<int> outside = [];
        for (int channel = 0; channel < layout.Channels; channel++)
        {
            if (IsOutside(channel, newest[channel]))
                outside.Add(channel);
        }

        if (layout.Channels >= FewestFieldChannels && outside.Count <= ShareOfField * layout.Channels)
            return null;
        if (outside is [var first, ..])
        {
            string others = outside.Count > 1 ? $", and {outside.Count - 1:N0} more states are outside theirs" : "";
            string value = Describe(model.Columns.States[first], first, newest[first]);
            return $"The start lies outside the training data: {value}{others}. {Doubt}";
        }
        return Cover?.Holds(newest, Bounds) == false
            ? "The start lies outside the training data: each state is in its range, "
                + $"but no row is near them all. {Doubt}"
            : null;
    }

    /// <summary>Null if all these rows of inputs lie within the training data.</summary>
    public string? InputWarning(ModelParts model, ReadOnlySpan<double> inputs)
    {
        var layout = model.Layout;
        for (int i = 0; i < inputs.Length; i++)
        {
            var (row, input) = Math.DivRem(i, layout.Inputs);
            if (!IsOutside(layout.Channels + input, inputs[i]))
                continue;
            string value = Describe(model.Columns.Inputs[input], layout.Channels + input, inputs[i]);
            return $"The input of step {row + 1:N0} lies outside the training data: {value}. {Doubt}";
        }
        return null;
    }

    /// <summary>The columns are the channels, and then the inputs.</summary>
    public bool IsOutside(int column, double value)
    {
        const double Rounding = 1e-9;
        double lowest = Bounds[0, column];
        double highest = Bounds[1, column];
        double margin = (Margin * (highest - lowest)) + (Rounding * Math.Abs(highest));
        return value < lowest - margin || value > highest + margin;
    }

    private string Describe(string name, int column, double value) =>
        $"'{name}' is {value:G4}, and ran from {Bounds[0, column]:G4} to {Bounds[1, column]:G4}";
}
