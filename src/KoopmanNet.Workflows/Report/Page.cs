using KoopmanNet.Storage;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>A self-contained HTML page, built from the top down. It takes plain text only, and has no scripts.</summary>
internal sealed class Page(string title, string subtitle)
{
    /// <summary>The folder, beside the page, that holds each figure as a file.</summary>
    public const string FigureFolder = "report-figures";

    private readonly List<string> body = [],
        headings = [],
        warnings = [];
    private readonly List<(string Name, string Svg)> figures = [];

    /// <summary>Builds a page and saves it. Whatever goes wrong becomes a warning, so a report never costs a run its results.</summary>
    public static IReadOnlyList<string> Write(string folder, Func<Page> build)
    {
        try
        {
            var page = build();
            page.Save(folder);
            return page.warnings;
        }
        catch (Exception e)
        {
            return [$"{RunFolder.Report} could not be written: {Reason(e)}. The other results are saved."];
        }
    }

    public void Heading(string text)
    {
        headings.Add(text);
        body.Add($"""<h2 id="section-{headings.Count}">{Markup.Escape(text)}</h2>""");
    }

    public void Paragraph(string text) => body.Add($"<p>{Markup.Escape(text)}</p>");

    /// <summary>The page's answer, set off in a box. The first sentence is the largest.</summary>
    public void Verdict(params IEnumerable<string> sentences) =>
        body.Add($"""<div class="verdict">{Each("p", sentences)}</div>""");

    /// <summary>A list, if there are any items.</summary>
    public void Notes(IEnumerable<string> items)
    {
        if (Each("li", items) is { Length: > 0 } list)
            body.Add($"""<ul class="notes">{list}</ul>""");
    }

    /// <summary>The first row is the header. <paramref name="best"/> and <paramref name="faint"/> count the rows after it from 0.</summary>
    public void Table(IEnumerable<string[]> rows, int? best = null, Func<int, bool>? faint = null)
    {
        string[][] all = [.. rows];
        var lines = all.Skip(1)
            .Select(
                (row, i) =>
                    $"<tr{(i == best ? " class=\"best\"" : faint?.Invoke(i) == true ? " class=\"faint\"" : "")}>{Each("td", row)}</tr>\n"
            );
        body.Add(
            $"""<div class="scroll"><table><thead><tr>{Each("th", all[0])}</tr></thead><tbody>{string.Concat(lines)}</tbody></table></div>"""
        );
    }

    public void Code(string text) => body.Add($"<pre>{Markup.Escape(text)}</pre>");

    /// <summary>Draws a figure, if there is one. If that fails, the page says so and goes on.</summary>
    public void Figure(Func<Figure?> make)
    {
        try
        {
            if (make() is not { } figure)
                return;
            string svg = FigureSvg.Draw(figure);
            figures.Add((figure.Name + ".svg", svg));
            string file = Markup.Escape($"{FigureFolder}/{figure.Name}.svg");
            body.Add(
                $"<figure>{svg}<figcaption><b>Figure {figures.Count}.</b> {Markup.Escape(figure.Caption)} <code>{file}</code></figcaption></figure>"
            );
        }
        catch (Exception e)
        {
            warnings.Add($"A figure of the report could not be drawn: {Reason(e)}.");
            Notes([warnings[^1]]);
        }
    }

    private static string Reason(Exception e) => e.GetBaseException().Message.Split('\n')[0].TrimEnd().TrimEnd('.');

    private static string Each(string tag, IEnumerable<string> texts) =>
        string.Concat(texts.Select(text => $"<{tag}>{Markup.Escape(text)}</{tag}>"));

    private void Save(string folder)
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("page.css")!);
        AtomicFile.WriteText(
            Path.Combine(folder, RunFolder.Report),
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Markup.Escape(title)}</title>
            <style>
            {style.ReadToEnd()}</style>
            </head>
            <body>
            <header><h1>{Markup.Escape(title)}</h1><p>{Markup.Escape(subtitle)}</p>
            <nav>{string.Concat(
                headings.Select((text, i) => $"<a href=\"#section-{i + 1}\">{Markup.Escape(text)}</a> ")
            )}</nav></header>
            <main>
            {string.Join('\n', body)}
            </main>
            <footer>KoopmanNet {typeof(Page).Assembly.GetName().Version!.ToString(3)}</footer>
            </body>
            </html>

            """
        );
        // An earlier run's figures must not pass for this one's.
        string files = Path.Combine(folder, FigureFolder);
        foreach (string earlier in Directory.Exists(files) ? Directory.GetFiles(files, "*.svg") : [])
        {
            if (File.ReadLines(earlier).FirstOrDefault()?.StartsWith(FigureSvg.Start, StringComparison.Ordinal) == true)
                File.Delete(earlier);
        }
        foreach (var (name, svg) in figures)
        {
            string path = Path.Combine(files, name);
            if (Path.Exists(path))
                warnings.Add($"{path} is not a figure that KoopmanNet wrote, so it is left as it is.");
            else
                AtomicFile.WriteText(path, svg);
        }
    }
}
