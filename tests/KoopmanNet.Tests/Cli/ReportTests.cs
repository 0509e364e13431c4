using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Report;
using SkiaSharp;
using static System.StringComparison;

namespace KoopmanNet.Tests.Cli;

public sealed partial class ReportTests : ToolFolder
{
    private const string Script = "<script>alert(1)</script>",
        Image = "</svg><img src=x onerror=y>";

    private string Html => File.ReadAllText(PathOf("run/report.html"));

    private static IEnumerable<double[]> Waves(int channels, int rows) =>
        Enumerable
            .Range(0, rows)
            .Select(k =>
                Enumerable.Range(0, channels).Select(c => Math.Pow(0.999, k) * Math.Cos((0.3 * k) + c)).ToArray()
            );

    [Theory]
    [InlineData(1, 100, "observables: linear, delays: 1", "eigenfunctions eigenvalues error-by-horizon forecast")]
    [InlineData(
        2,
        20_000,
        "observables: polynomial, degree: 1",
        "eigenfunctions eigenvalues error-by-horizon forecast phase-portrait"
    )]
    [InlineData(
        3,
        100,
        "latent: 2",
        "eigenfunctions eigenvalues error-by-horizon forecast losses modes phase-portrait"
    )]
    [InlineData(9, 3, "observables: linear", "eigenfunctions eigenvalues error-by-horizon forecast modes")]
    [InlineData(
        5000,
        50,
        "observables: linear, rank: 2",
        "eigenfunctions eigenvalues error-by-horizon forecast modes profile"
    )]
    public void Each_shape_of_data_gets_its_figures_on_a_small_page(
        int channels,
        int rows,
        string model,
        string figures
    )
    {
        Save(Csv(string.Join(',', Enumerable.Range(0, channels).Select(c => $"p{c}")), Waves(channels, rows)));
        Train($"data: {{train: data.csv}}\nmodel: {{{model}}}\ntraining: {{steps: 3}}");
        string[] files = Directory.GetFiles(PathOf("run/" + Page.FigureFolder));
        Assert.Equal(
            figures,
            string.Join(' ', files.Select(Path.GetFileNameWithoutExtension).Order(StringComparer.Ordinal))
        );
        Assert.All(files, file => Assert.Equal("svg", XElement.Load(file).Name.LocalName));
        Assert.All(files, file => Assert.Contains(File.ReadAllText(file), Html, Ordinal));
        Assert.Contains(">p0</text>", Html, Ordinal);
        Assert.InRange(Html.Length, 0, 400_000);
        Assert.Distinct(Id().Matches(Html).Select(match => match.Value));
        Assert.All(Link().Matches(Html), link => Assert.Matches("^(#|data:)", link.Value));
    }

    [Fact]
    public void Forecasts_that_overflow_are_drawn_as_far_as_they_go()
    {
        Save(Csv("x,y", Enumerable.Range(0, 9).Select(k => new[] { Math.Pow(10, k), Math.Pow(-9, k) })));
        Save(Csv("x,y", Waves(2, 401)), "held.csv");
        Train("data: {train: data.csv, test: held.csv}\nmodel: {observables: linear}\nevaluation: {horizon: 400}");
        Assert.Contains("the forecasts diverge", Html, Ordinal);
        Assert.DoesNotMatch(@"(?i)[ "",ML-](nan|inf)\b", Html);
    }

    [Fact]
    public void A_report_that_cannot_be_written_costs_no_model()
    {
        Save(Csv("x,y", Waves(2, 30)));
        Save("a file where the folder should be", "run/" + Page.FigureFolder);
        Assert.Contains(
            "could not be written",
            Succeeds(
                "train",
                Save("data: {train: data.csv}\nmodel: {observables: linear}", "c.yaml"),
                "--out",
                "@run"
            ).Error,
            Ordinal
        );
        Assert.Equal(2, KoopmanModel.Load(PathOf("run/model.koopman")).Latent);
    }

    [Fact]
    public void The_windows_that_are_drawn_are_those_that_are_scored()
    {
        var data = Systems.Simulate("forced-pendulum", 3);
        var model = Dmd.Fit(data, new() { Delays = 1 });
        var options = new EvaluationOptions
        {
            Horizon = 7,
            History = 3,
            ReencodeEvery = 2,
        };
        double mse = ScoredWindow
            .Of(model, data, options)
            .SelectMany(window =>
                window
                    .Forecast(model)
                    .States.Cast<double>()
                    .Zip(window.Truth.ToArray().Cast<double>(), (a, b) => (a - b) * (a - b))
            )
            .Average();
        Assert.Equal(1, mse / Evaluator.Score(model, data, options).Mse, 1e-9);
    }

    [SkippableFact]
    public void Chromium_shows_the_page_offline_with_markup_in_names_as_text()
    {
        Save(Csv($"{Script},{Image}", Waves(2, 200)));
        Succeeds(
            "compare",
            Save(
                $"data: {{train: data.csv}}\ncompare: [{{observables: linear, name: "
                    + $"'{Script}'}}, {{observables: polynomial}}]",
                "c.yaml"
            ),
            "--out",
            "@run"
        );
        string page = Chromium(
            "--dump-dom",
            $"--screenshot={PathOf("page.png")}",
            "--window-size=1040,2400",
            new Uri(PathOf("run/report.html")).AbsoluteUri
        );
        Assert.DoesNotMatch("<(script|img)", Attribute().Replace(page, ""));
        Assert.Equal(
            Directory.GetFiles(PathOf("run/" + Page.FigureFolder)).Length,
            Regex.Count(page, "</svg>\\s*<figcaption>")
        );
        Assert.All(new[] { Script, Image }, name =>
            Assert.Contains($">{WebUtility.HtmlEncode(name)}</text>", page, Ordinal)
        );
        int[] order =
        [
            .. new[] { "The most accurate model", "<table>", "<figure>", "<pre>" }.Select(part =>
                page.IndexOf(part, Ordinal)
            ),
        ];
        Assert.Equal(order.Where(place => place >= 0).Order(), order);

        // Only the figures use the linear model's colour and the truth's.
        using var picture = SKBitmap.Decode(PathOf("page.png"));
        var pixels = picture.Pixels;
        Assert.All(new[] { Palette.Orange, Palette.LightGrey }.Select(SKColor.Parse), colour =>
            Assert.InRange(pixels.Count(pixel => pixel == colour), 100, 100_000)
        );
    }

    [GeneratedRegex(" id=\"[^\"]*")]
    private static partial Regex Id();

    [GeneratedRegex("(?<=(href|src)=\"|url\\()[^\"]{1,9}")]
    private static partial Regex Link();

    [GeneratedRegex("=\"[^\"]*\"")]
    private static partial Regex Attribute();

    private void Train(string config) =>
        Assert.DoesNotContain("could not", Succeeds("train", Save(config, "c.yaml"), "--out", "@run").Error, Ordinal);

    private string Chromium(params string[] args)
    {
        // Chromium has no sandbox for root. No host name resolves, so the page is opened offline.
        string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        var start = new ProcessStartInfo(
            "chromium",
            [
                "--headless",
                "--disable-gpu",
                "--disable-dev-shm-usage",
                "--disable-background-networking",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                $"--user-data-dir={PathOf("profile")}",
                .. sandbox,
                .. args,
            ]
        );
        try
        {
            using var process = Outcome.Start(start);
            var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
                process.Kill(entireProcessTree: true);
            process.WaitForExit();
            Assert.True(process.ExitCode == 0, error.Result);
            return output.Result;
        }
        catch (Win32Exception) when (Environment.GetEnvironmentVariable("CI") != "true")
        {
            throw new SkipException("chromium is not installed");
        }
    }
}
