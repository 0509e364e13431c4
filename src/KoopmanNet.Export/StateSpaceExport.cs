using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Export;

/// <summary>Writes a model as the matrices A, B, C and D in a .mat file, for MATLAB, Octave and SciPy.</summary>
public static class StateSpaceExport
{
    /// <summary>
    /// Writes the system in discrete time and, where that exists, in continuous time. A model that is not linear is
    /// linearised at an operating point. The check says how far the system is from the model's own forecasts. If the
    /// export fails, any earlier file stays whole.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="path">The file.</param>
    /// <param name="options">What to write.</param>
    /// <param name="data">
    /// Runs to take the check's starts from. For a model that is not linear, the search for the operating point also
    /// starts from their mean.
    /// </param>
    /// <exception cref="KoopmanException">The model cannot be exported, or the file cannot be written.</exception>
    public static ExportCheck ExportStateSpace(
        this KoopmanModel model,
        string path,
        StateSpaceOptions? options = null,
        Trajectories? data = null
    )
    {
        options ??= new();
        data?.RequireColumns(model.Columns);
        int period = model.Parts.ReencodingPeriod(options.ReencodeEvery);
        SteppedSystem system = period == 1 ? new HistorySystem(model.Parts) : new LiftedSystem(model.Parts);
        var point = OperatingPoint.Find(system, options.OperatingPoint, data);
        var linear = point.Linear;
        if (!linear.IsFinite)
            throw new KoopmanException($"The model overflows at {point}. Choose a point within the data with --at.");
        var start = new StartMap(system, linear);
        var continuous = ContinuousSystem.TryOf(linear, model.Dt, out string obstacle);

        // Each sum of vectors makes a new one, which costs as much as many multiplications.
        double work = (linear.A.Cols + 50.0) * (linear.A.Rows + linear.C.Rows);
        var check = ExportCheck.Of(model, data, work, period, trial => linear.Forecast(start.StateOf(trial), trial));
        string summary = Summary(system, point, linear);
        AtomicFile.Write(path, Variables(model, system, linear, start, continuous, summary).WriteTo);
        return check with
        {
            Warnings = [.. check.Warnings, .. point.Warnings(data), .. Inexactness(system, check, period)],
            Notes = continuous is null ? [summary, $"It has no continuous form, since {obstacle}."] : [summary],
        };
    }

    private static string Summary(SteppedSystem system, OperatingPoint point, LinearSystem linear)
    {
        string states = linear.A.Rows == 1 ? "1 state" : $"{linear.A.Rows} states";
        string where = point.IsSteady ? $"the steady state {point}" : $"{point}, which is not steady: see drift";
        return system.IsLinear
            ? $"It has {states}, and its values are deviations from {where}."
            : $"It has {states}. The model is not linear, so it is linearised at {where}.";
    }

    /// <summary>A linearisation is expected to differ, so only a system that should be exact gets a warning.</summary>
    private static IEnumerable<string> Inexactness(SteppedSystem system, ExportCheck check, int period)
    {
        if (check.Error <= ExportCheck.Tolerance)
            yield break;
        if (period > 1)
        {
            yield return $"The model encodes again every {period} steps, which fixed matrices cannot do, so this "
                + "system never does. For one that does so at every step, add --reencode-every 1.";
        }
        else if (system.IsLinear)
        {
            yield return "The model magnifies rounding so much that the system differs from it. "
                + "Fit it with fewer delays, a lower rank or a ridge.";
        }
    }

    private static MatFile Variables(
        KoopmanModel model,
        SteppedSystem system,
        LinearSystem linear,
        StartMap start,
        ContinuousSystem? continuous,
        string summary
    )
    {
        var file = new MatFile();
        file.Add("A", linear.A);
        file.Add("B", linear.B);
        file.Add("C", linear.C);
        file.Add("D", linear.D);
        file.Add("Ts", Mat.Column([model.Dt]));
        file.Add("x0", Mat.Column(linear.State));
        file.Add("u0", Mat.Column(linear.Input));
        file.Add("y0", Mat.Column(linear.Output));
        file.Add("drift", Mat.Column(linear.Drift));
        if (continuous is not null)
        {
            file.Add("Ac", continuous.A);
            file.Add("Bc", continuous.B);
            file.Add("drift_c", continuous.Drift);
        }
        if (start.Affine is var (slope, offset))
        {
            file.Add("E", slope);
            file.Add("e", offset);
        }
        if (system is LiftedSystem lifted)
            file.Add("observables", Mat.Column([.. lifted.Kept.Select(place => place + 1.0)]));
        file.Add("InputName", model.Columns.Inputs);
        file.Add("OutputName", model.Columns.States);
        file.Add("TimeUnit", model.Columns.TimeUnit ?? "");
        file.Add("Notes", summary);
        return file;
    }
}
