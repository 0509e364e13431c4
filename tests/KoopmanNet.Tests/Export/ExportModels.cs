using KoopmanNet.Numerics;
using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Export;

/// <summary>What the tests of all formats share.</summary>
internal static class ExportModels
{
    /// <summary>100,000 channels. It is fitted once.</summary>
    public static KoopmanModel Wide => field ??= ModelKinds.Wide();

    /// <summary>Names that would end a comment, open a directive, collide or break XML if they were copied.</summary>
    public static KoopmanModel WithAwkwardNames()
    {
        var parts = ModelKinds.Get("plant-neural").Parts;
        var columns = new ColumnNames
        {
            States = ["θ", "a*/ \n#error x /* ??/"],
            Inputs = ["<flow & \"rate\">\\", "FLOW rate"],
            TimeUnit = "*/",
        };
        return new(parts with { Columns = columns });
    }

    public static double[] Inputs(KoopmanModel model, int steps) => [.. ModelKinds.Inputs(model, steps).Cast<double>()];

    public static double[] Forecast(KoopmanModel model, double[] start, double[] inputs, int steps, int every = 0)
    {
        double[] rows = new double[steps * model.Columns.States.Count];
        model.PredictInto(start, rows, inputs, every);
        return rows;
    }

    public static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Planted.Close(Mat.Row(expected), Mat.Row(actual), tolerance);
}
