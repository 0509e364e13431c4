using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Prediction;

public sealed class InferenceTests
{
    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_span_calls_allocate_nothing_once_warm_and_agree_with_predict(string kind)
    {
        var model = ModelKinds.Get(kind);
        int channels = model.Columns.States.Count;
        double[] start = model.GetFirstState();
        double[] inputs = [.. ModelKinds.Inputs(model, 20).Cast<double>()];
        double[] rows = new double[20 * channels];
        double[] row = new double[channels];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            model.PredictInto(start, rows, inputs, reencodeEvery: 3);
            model.PredictInto(start, rows, inputs);
            if (inputs.Length == 0)
            {
                model.PredictAt(start, 1e6 + 0.123, row);
                model.PredictAt(start, 20 * model.Dt, row);
            }
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        // The runtime itself may allocate on this thread while it recompiles a method, so one clean call of three is
        // the proof.
        Assert.Equal(0, Math.Min(Allocated(), Math.Min(Allocated(), Allocated())));
        Assert.Equal(ModelKinds.Forecast(model).Cast<double>(), rows);
        if (inputs.Length == 0)
            Assert.Equal(rows[^channels..], row, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void Threads_share_a_freshly_loaded_model()
    {
        var original = ModelKinds.Get("neural");
        var shared = KoopmanModel.Load(new MemoryStream(ModelKinds.Bytes(original)));
        Assert.Equal(
            Enumerable.Range(0, 400).Select(i => Forecast(original, i)),
            Enumerable
                .Range(0, 400)
                .AsParallel()
                .AsOrdered()
                .WithDegreeOfParallelism(8)
                .Select(i => Forecast(shared, i))
        );

        static double[] Forecast(KoopmanModel model, int i) =>
            [
                .. model.Predict([i / 400.0, 0.5], 1 + (i % 70)).States.Cast<double>(),
                .. model.Predict([0.5, i / 400.0], [0.013 * i]).States.Cast<double>(),
            ];
    }
}
