using System.Runtime.InteropServices;
using KoopmanNet.Analysis;

namespace KoopmanNet.Export;

/// <summary>
/// Simulates an FMU's loaded binary as an importing tool would. Each function gives 0 where it succeeds.
/// </summary>
internal sealed class FmuMaster(nint library, FmuSources unit)
{
    private const int CoSimulation = 1;

    // The standard's struct of five pointers. The unit needs none of them.
    private static readonly nint[] NoCallbacks = new nint[5];

    private delegate nint Instantiate(
        string name,
        int type,
        string guid,
        nint resources,
        nint[] callbacks,
        int visible,
        int logs
    );

    private delegate int ChangePhase(nint instance);

    private delegate int AccessReals(nint instance, int[] references, nint count, ref double values);

    private delegate int DoStep(nint instance, double time, double step, int neverGoesBack);

    private delegate void FreeInstance(nint instance);

    /// <summary>The rows of steps 1, 2 and so on. After a call that fails they are NaN.</summary>
    public double[] Forecast(CheckStart start)
    {
        double[] rows = new double[start.Steps * unit.Code.Layout.Channels];
        Array.Fill(rows, double.NaN);
        nint instance = Function<Instantiate>("fmi2Instantiate")(
            "check",
            CoSimulation,
            unit.Guid,
            0,
            NoCallbacks,
            0,
            0
        );
        if (instance == 0)
            return rows;
        Simulate(instance, start, rows);
        Function<FreeInstance>("fmi2FreeInstance")(instance);
        return rows;
    }

    private void Simulate(nint instance, CheckStart start, double[] rows)
    {
        var layout = unit.Code.Layout;
        var setReal = Function<AccessReals>("fmi2SetReal");
        var getReal = Function<AccessReals>("fmi2GetReal");
        var doStep = Function<DoStep>("fmi2DoStep");
        int[] inputs = References(Causality.Input);
        int[] outputs = References(Causality.Output);
        double dt = unit.Clock.SampleTime;

        bool works =
            Access(setReal, References(Causality.Parameter), start.State, row: 0)
            && Function<ChangePhase>("fmi2EnterInitializationMode")(instance) == 0
            && Function<ChangePhase>("fmi2ExitInitializationMode")(instance) == 0;
        for (int step = 0; works && step < start.Steps; step++)
        {
            works =
                Access(setReal, inputs, start.Inputs, step)
                && doStep(instance, step * dt, dt, 1) == 0
                && (!layout.Feedthrough || Access(setReal, inputs, start.Inputs, step + 1))
                && Access(getReal, outputs, rows, step);
        }

        bool Access(AccessReals function, int[] references, double[] table, int row) =>
            references.Length == 0
            || function(instance, references, references.Length, ref table[row * references.Length]) == 0;
    }

    private int[] References(Causality causality) =>
        [.. unit.Variables.Index().Where(entry => entry.Item.Causality == causality).Select(entry => entry.Index)];

    private T Function<T>(string name)
        where T : Delegate => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(library, name));
}
