using KoopmanNet.Data;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Tests.Onnx;

namespace KoopmanNet.Tests.Docs;

public sealed class ShippedModelTests : ToolFolder
{
    // The errors are 4.2e-8, 2.3e-7 and 3.9e-30. The last is rounding, which differs between processors.
    [Theory]
    [InlineData("pendulum", 5e-8)]
    [InlineData("forced-pendulum", 2.5e-7)]
    [InlineData("slow-manifold", 1e-28)]
    public void A_shipped_model_forecasts_new_runs_and_its_export_agrees(string system, double mse)
    {
        string path = Path.Combine(Repository, "models", system + ".koopman");
        var model = KoopmanModel.Load(path);
        Assert.InRange(Evaluator.Score(model, Systems.Simulate(system, 50, seed: 99)).Mse, 0, mse);
        Succeeds("export", path, "--onnx", "@model.onnx");
        using var runner = new OnnxRunner(model);
        OnnxExportTests.AssertForecast(runner, model, batch: 5, steps: 50, every: 0);
    }
}
