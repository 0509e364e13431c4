using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>Where a system is linearised, and what its values are deviations from.</summary>
internal sealed class OperatingPoint
{
    private const int MostNamesShown = 6;

    // The search for a point of rest takes the cube of this in time, at each of its iterations.
    private const int MostStatesSearched = 256;

    private readonly SteppedSystem system;

    private OperatingPoint(SteppedSystem system, LinearSystem linear, bool isSteady)
    {
        this.system = system;
        Linear = linear;
        IsSteady = isSteady;
    }

    /// <summary>The system there.</summary>
    public LinearSystem Linear { get; }

    /// <summary>Whether the model forecasts that the outputs stay as they are.</summary>
    public bool IsSteady { get; }

    private ModelParts Model => system.Model;

    /// <summary>The inputs and then the outputs.</summary>
    private IEnumerable<(string Name, double Value)> Values =>
        Model.Columns.Inputs.Zip(Linear.Input).Concat(Model.Columns.States.Zip(Linear.Output));

    public static OperatingPoint Find(
        SteppedSystem system,
        IReadOnlyDictionary<string, double> asked,
        Trajectories? data
    )
    {
        var model = system.Model;
        Require(model.Columns, asked);
        double[] input = [.. model.Columns.Inputs.Zip(DefaultInput(system, data), asked.GetValueOrDefault)];
        if (model.Columns.States.All(asked.ContainsKey))
        {
            double[] outputs = [.. model.Columns.States.Select(name => asked[name])];
            return Of(system, system.Linearize(system.StateOf(AtRest(model, outputs, input), input), input));
        }
        if (!system.HasAffineModel)
            return OfRest(system, input, data);

        // From zero, a linear model without offsets gets none.
        double[] guess = new double[model.Layout.Size];
        return Of(system, SteadyState.Near(system, system.StateOf(guess, input), input));
    }

    /// <summary>A model that is not linear says nothing of a point beyond its data.</summary>
    public IEnumerable<string> Warnings(Trajectories? data)
    {
        if (system.IsLinear || data is null)
            yield break;
        foreach (var (i, (name, value)) in Values.Index())
        {
            int inputs = Model.Layout.Inputs;
            var column = i < inputs ? Column(data, run => run.U, i) : Column(data, run => run.X, i - inputs);
            double lowest = column.Min();
            double highest = column.Max();
            if (value >= lowest && value <= highest)
                continue;
            yield return $"The operating point lies outside the data: {name} is {value:G6} there, and the data has "
                + $"{lowest:G6} to {highest:G6}. Choose another with --at.";
            yield break;
        }
    }

    public override string ToString() => List([.. Values.Select(entry => $"{entry.Name} = {entry.Value:G6}")]);

    private static string List(string[] items)
    {
        string shown = string.Join(", ", items.Take(MostNamesShown));
        return items.Length > MostNamesShown ? $"{shown} and {items.Length - MostNamesShown} more" : shown;
    }

    private static OperatingPoint Of(SteppedSystem system, LinearSystem linear) =>
        new(system, linear, SteadyState.IsAt(system, linear));

    /// <summary>
    /// Searches the measurements, not the observables, for a point that forecasts itself. A slow mode can put the fixed
    /// point of K far from the observables of any state, where a network's slopes mean nothing.
    /// </summary>
    private static OperatingPoint OfRest(SteppedSystem system, double[] input, Trajectories? data)
    {
        var model = system.Model;
        double[] guess = data is null
            ? model.FirstState[model.Layout.NewestRowOffset..model.Layout.OutputSize]
            : Means(data, run => run.X);
        double[] rest = AtRest(model, guess, input);
        bool isSteady = false;
        if (model.Layout.Size <= MostStatesSearched)
        {
            var measured = new HistorySystem(model);
            var found = SteadyState.Near(measured, rest, input);
            isSteady = SteadyState.IsAt(measured, found);
            // A search that fails may have gone anywhere.
            if (isSteady)
                rest = found.State;
        }
        return new(system, system.Linearize(system.StateOf(rest, input), input), isSteady);
    }

    private static void Require(ColumnNames columns, IReadOnlyDictionary<string, double> asked)
    {
        string[] names = [.. columns.Inputs, .. columns.States];
        if (asked.Keys.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new KoopmanException(
                $"The operating point names '{unknown}', which is no column of the model. It has {List(names)}."
            );
        }
        if (asked.FirstOrDefault(entry => !double.IsFinite(entry.Value)) is { Key: not null } bad)
            throw new KoopmanException($"The operating point has {bad.Key} = {bad.Value}. Give a finite number.");
        string[] missing = [.. columns.States.Where(name => !asked.ContainsKey(name))];
        if (missing.Length > 0 && missing.Length < columns.States.Count)
        {
            throw new KoopmanException(
                $"The operating point names some outputs, but not {List(missing)}. "
                    + "Name all of them, or none to have the steady state found."
            );
        }
    }

    /// <summary>
    /// The input at which K holds. That is zero where it holds at all, which may be far from the data.
    /// </summary>
    private static double[] DefaultInput(SteppedSystem system, Trajectories? data)
    {
        var model = system.Model;
        if (system.HasAffineModel || model.Dynamics.Gain is not null)
            return model.Dynamics.Centre;
        return data is null ? model.InputNearFirstState() : Means(data, run => run.U);
    }

    /// <summary>The model's state after its outputs and inputs have stayed at these values.</summary>
    private static double[] AtRest(ModelParts model, double[] outputs, double[] input) =>
        [
            .. Enumerable.Repeat(outputs, model.Layout.OutputRows).SelectMany(row => row),
            .. Enumerable.Repeat(input, model.Layout.InputDelays).SelectMany(row => row),
        ];

    private static double[] Means(Trajectories data, Func<Trajectory, Mat<double>> table) =>
        [.. Enumerable.Range(0, table(data[0]).Cols).Select(column => Column(data, table, column).Average())];

    private static IEnumerable<double> Column(Trajectories data, Func<Trajectory, Mat<double>> table, int column) =>
        data.Select(table).SelectMany(rows => Enumerable.Range(0, rows.Rows).Select(row => rows[row, column]));
}
