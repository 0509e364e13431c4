using System.Xml.Linq;
using KoopmanNet.Tests.Data;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Tests.Cli;

public sealed class PageTests : DataFolder
{
    private const string Hostile = "</text><script>a&b\"'</script>";

    private static string[] Texts(string svg) =>
        [
            .. XElement
                .Parse(svg)
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(element => element.Value),
        ];

    private static Figure Line(string name, params double[] y) =>
        new(
            name,
            Hostile,
            new Chart(
                new(Hostile),
                new("温度\u0001"),
                new Series([.. y.Select((_, i) => (double)i)], y) { Name = Hostile, Mark = Mark.Circle }
            )
            {
                Title = Hostile,
            }
        );

    [Fact]
    public void Text_stays_text_in_the_page_and_in_its_figures()
    {
        Assert.Empty(Page.Write(Folder, () =>
            {
                var page = new Page(Hostile, Hostile);
                page.Heading(Hostile);
                page.Verdict(Hostile);
                page.Paragraph(Hostile);
                page.Notes([Hostile]);
                page.Table([
                    [Hostile],
                    [Hostile],
                ]);
                page.Code(Hostile);
                page.Figure(() => Line("line", 1, 2, 4));
                return page;
            }));
        Assert.DoesNotContain("<script", File.ReadAllText(PathOf("report.html")), StringComparison.Ordinal);
        string[] texts = Texts(File.ReadAllText(PathOf("report-figures/line.svg")));
        Assert.Equal(3, texts.Count(text => text == Hostile));
        Assert.Contains("温度\uFFFD", texts);
    }

    [Theory]
    [InlineData(new double[0])]
    [InlineData(new[] { 3.0 })]
    [InlineData(new[] { 0.0, 0 })]
    [InlineData(new[] { 1e-320, 2e-320 })]
    [InlineData(new[] { 1, 1 + 1e-11 })]
    [InlineData(new[] { double.NaN, double.PositiveInfinity })]
    [InlineData(new[] { double.MinValue, 1, double.NaN, double.MaxValue })]
    public void Any_numbers_give_a_valid_figure_with_distinct_ticks(double[] values)
    {
        foreach (
            var axis in new Axis[]
            {
                new("y"),
                new("y") { IsLog = true },
            }
        )
        {
            string svg = FigureSvg.Draw(new("f", "", new Chart(axis, axis, new Series(values, values))));
            Assert.DoesNotMatch(@"(?i)\bnan\b|\binf|∞", svg);
            Assert.Equal(2, Texts(svg).Count(text => text == "y"));
            var ticks = Ticks.For(new AxisScale(axis, values), 300, _ => 30);
            Assert.NotEmpty(ticks);
            Assert.Distinct(ticks.Select(tick => (tick.Text, tick.Exponent)));
        }
    }

    [Fact]
    public void Ticks_stand_where_their_values_do()
    {
        Assert.Equal(
            [new(0, "−1"), new(0.25, "0"), new(0.5, "1"), new(0.75, "2"), new Tick(1, "3")],
            Ticks.For(new AxisScale(new("") { Range = (-1, 3) }, []), 200, _ => 30)
        );
        Assert.Equal(
            [new(0, "10", "−8"), new(0.5, "10", "−4"), new Tick(1, "10", "0")],
            Ticks.For(new AxisScale(new("") { Range = (1e-8, 1), IsLog = true }, []), 60, _ => 30)
        );
    }

    [Fact]
    public void A_failure_becomes_a_warning_and_earlier_figures_go()
    {
        Assert.Empty(Write(() => Line("earlier", 1, 2)));
        File.WriteAllText(PathOf("report-figures/mine.svg"), "<svg/>");
        Assert.Contains(
            "no ink",
            Assert.Single(Write(() => throw new DllNotFoundException("no ink"), () => Line("later", 1, 2))),
            StringComparison.Ordinal
        );
        Assert.Equal(
            ["later.svg", "mine.svg"],
            Directory.GetFiles(PathOf("report-figures")).Select(Path.GetFileName).Order()
        );
        Assert.Contains(
            "could not be written",
            Assert.Single(Page.Write(Folder, () => throw new IOException("full"))),
            StringComparison.Ordinal
        );

        IReadOnlyList<string> Write(params Func<Figure>[] figures) => Page.Write(Folder, () =>
            {
                var page = new Page("", "");
                Array.ForEach(figures, page.Figure);
                return page;
            });
    }
}
