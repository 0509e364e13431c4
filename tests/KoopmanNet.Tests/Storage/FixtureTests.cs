using System.Text.Json;
using KoopmanNet.Models;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Storage;

/// <summary>
/// Files that earlier releases wrote, each with what it forecast then. Never change or remove one. To add those of a
/// new kind or format version, run these tests once with KOOPMAN_ADD_FIXTURES=1.
/// </summary>
public sealed class FixtureTests : ToolFolder
{
    private static readonly string Fixtures = Path.Combine(
        Repository,
        "tests",
        "KoopmanNet.Tests",
        "Storage",
        "Fixtures"
    );

    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void Every_kind_has_a_fixture_of_the_oldest_version_that_holds_it(string kind)
    {
        int version = ModelWriter.Version(ModelKinds.Get(kind).Parts);
        Assert.Equal(kind.StartsWith("plant", StringComparison.Ordinal) ? 2 : 1, version);
        string path = Path.Combine(Fixtures, $"v{version}-{kind}.koopman");
        if (!File.Exists(path) && Environment.GetEnvironmentVariable("KOOPMAN_ADD_FIXTURES") == "1")
        {
            ModelKinds.Get(kind).Save(path);
            File.WriteAllText(
                Path.ChangeExtension(path, "json"),
                JsonSerializer.Serialize(Forecasts(ModelKinds.Get(kind))) + "\n"
            );
        }
        Assert.Equal(ModelKinds.Get(kind).Observables, KoopmanModel.Load(path).Observables);
    }

    [Fact]
    public void Every_fixture_is_saved_again_as_the_same_bytes() =>
        Assert.All(Directory.GetFiles(Fixtures, "*.koopman"), path =>
            Assert.Equal(File.ReadAllBytes(path), ModelKinds.Bytes(KoopmanModel.Load(path)))
        );

    [Fact]
    public void Every_fixture_opens_and_forecasts_as_it_did()
    {
        string[] paths = Directory.GetFiles(Fixtures, "*.koopman");
        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
        {
            var now = Forecasts(KoopmanModel.Load(path));
            // Another processor adds in another order, and a fractional power goes through the eigenvectors.
            foreach (
                var (name, then) in JsonSerializer.Deserialize<Dictionary<string, double[]>>(
                    File.ReadAllText(Path.ChangeExtension(path, "json"))
                )!
            )
                Assert.Equal(then, now[name], (a, b) => Math.Abs(a - b) < (name == "between" ? 1e-7 : 1e-10));
        });
    }

    private static Dictionary<string, double[]> Forecasts(KoopmanModel model)
    {
        var forecast = model.Predict(
            model.GetFirstState(),
            10,
            new()
            {
                StartTime = model.FirstTime,
                Inputs = ModelKinds.Inputs(model, 10),
                Intervals = model.IntervalLevel is not null,
            }
        );
        return new()
        {
            ["times"] = [.. forecast.Times],
            ["states"] = [.. forecast.States.Cast<double>()],
            ["lower"] = [.. forecast.Lower?.Cast<double>() ?? []],
            ["upper"] = [.. forecast.Upper?.Cast<double>() ?? []],
            ["between"] =
                model.Columns.Inputs.Count > 0
                    ? []
                    : [.. model.Predict(model.GetFirstState(), [2.5 * model.Dt]).States.Cast<double>()],
        };
    }
}
