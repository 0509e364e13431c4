using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>
/// A self-contained HTML page, built from the top down. It takes plain text only, and has no scripts.
/// </summary>
internal sealed class Page(string title, string subtitle)
{
    /// <summary>The folder, beside the page, that holds each figure as a file.</summary>
    public const string FigureFolder = RunFolder.Figures;

    // Tells the browser to load nothing from anywhere.
    private const string SecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    private readonly List<string> body = [];
    private readonly List<string> links = [];
    private readonly List<string> warnings = [];
    private readonly List<(string FileName, string Svg)> figures = [];

    /// <summary>
    /// Builds a page and saves it. Whatever goes wrong is returned as a warning, so a report never costs a run its
    /// results.
    /// </summary>
    public static IReadOnlyList<string> Write(string folder, Func<Page> build)
    {
        try
        {
            var page = build();
            var filesLeftAlone = PageFiles.Save(folder, page.ToHtml(), page.figures);
            return [.. page.warnings, .. filesLeftAlone];
        }
        catch (Exception e)
        {
            return [$"{RunFolder.Report} could not be written: {Reason(e)}. The other results are saved."];
        }
    }

    public void Heading(string text)
    {
        string id = $"section-{links.Count + 1}";
        links.Add($"""<a href="#{id}">{Markup.Escape(text)}</a> """);
        body.Add($"""<h2 id="{id}">{Markup.Escape(text)}</h2>""");
    }

    public void Paragraph(string text) => body.Add(Elements("p", text));

    /// <summary>The page's answer, set off in a box. The first sentence is the largest.</summary>
    public void Verdict(params IEnumerable<string> sentences) =>
        body.Add($"""<div class="verdict">{Elements("p", sentences)}</div>""");

    public void List(IEnumerable<string> items) => body.Add($"<ul>{Elements("li", items)}</ul>");

    /// <summary>A list of warnings, if there are any.</summary>
    public void Notes(IEnumerable<string> items)
    {
        string list = Elements("li", items);
        if (list != "")
            body.Add($"""<ul class="notes">{list}</ul>""");
    }

    /// <summary>A table.</summary>
    /// <param name="rows">The header, and then the rows.</param>
    /// <param name="best">The row to set off, counted from 0 after the header.</param>
    /// <param name="faint">Whether a row, counted likewise, is shown in grey.</param>
    public void Table(IEnumerable<string[]> rows, int? best = null, Func<int, bool>? faint = null)
    {
        const int MostRoomyColumns = 11;
        string[][] all = [.. rows];
        string head = $"<thead><tr>{Elements("th", all[0])}</tr></thead>";
        string lines = string.Concat(all.Skip(1).Select((cells, i) => $"{RowTag(i)}{Elements("td", cells)}</tr>\n"));
        string style = all[0].Length > MostRoomyColumns ? "scroll wide" : "scroll";
        body.Add($"""<div class="{style}"><table>{head}<tbody>{lines}</tbody></table></div>""");

        string RowTag(int row)
        {
            if (row == best)
                return """<tr class="best">""";
            return faint is not null && faint(row) ? """<tr class="faint">""" : "<tr>";
        }
    }

    public void Code(string text) => body.Add(Elements("pre", text));

    /// <summary>Draws a figure, if there is one. If that fails, the page says so and goes on.</summary>
    public void Figure(Func<Figure?> make)
    {
        try
        {
            if (make() is { } figure)
                Add(figure);
        }
        catch (Exception e)
        {
            string warning = $"A figure of the report could not be drawn: {Reason(e)}.";
            warnings.Add(warning);
            Notes([warning]);
        }
    }

    private static string Reason(Exception e)
    {
        string firstLine = e.GetBaseException().Message.Split('\n')[0];
        return firstLine.TrimEnd().TrimEnd('.');
    }

    private static string Elements(string tag, params IEnumerable<string> texts) =>
        string.Concat(texts.Select(text => $"<{tag}>{Markup.Escape(text)}</{tag}>"));

    private static string StyleSheet()
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("page.css")!);
        return reader.ReadToEnd();
    }

    private void Add(Figure figure)
    {
        string svg = FigureSvg.Draw(figure);
        string fileName = figure.Name + ".svg";
        figures.Add((fileName, svg));
        string caption = $"<b>Figure {figures.Count}.</b> {Markup.Escape(figure.Caption)}";
        string file = Elements("code", $"{FigureFolder}/{fileName}");
        body.Add($"<figure>{svg}<figcaption>{caption} {file}</figcaption></figure>");
    }

    private string ToHtml() =>
        $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            {Elements("title", title)}
            <style>
            {StyleSheet()}</style>
            </head>
            <body>
            <header>{Elements("h1", title)}{Elements("p", subtitle)}
            <nav>{string.Concat(links)}</nav></header>
            <main>
            {string.Join('\n', body)}
            </main>
            <footer>KoopmanNet {typeof(Page).Assembly.GetName().Version!.ToString(3)}</footer>
            </body>
            </html>

            """;
}
