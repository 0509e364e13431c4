using System.Text.RegularExpressions;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Docs;

public sealed partial class LinkTests : ToolFolder
{
    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file_and_a_heading()
    {
        string[] pages =
        [
            Path.Combine(Repository, "README.md"),
            .. Directory.GetFiles(Path.Combine(Repository, "docs"), "*.md"),
        ];
        var broken =
            from page in pages
            from Match link in LocalLink().Matches(File.ReadAllText(page))
            let file = link.Groups["file"].Value
            let target = file == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, file)
            where !Path.Exists(target) || !HasHeading(target, link.Groups["heading"].Value)
            select $"{Path.GetFileName(page)}: {link.Value}";
        Assert.True(!broken.Any(), string.Join('\n', broken));
    }

    private static bool HasHeading(string page, string anchor) =>
        anchor == "" || File.ReadLines(page).Any(line => line.StartsWith('#') && AnchorOf(line) == anchor);

    private static string AnchorOf(string heading) =>
        NotInAnchor().Replace(heading.TrimStart('#').Trim().ToLowerInvariant(), "").Replace(' ', '-');

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#\s]*)(#(?<heading>[^)\s]+))?\)")]
    private static partial Regex LocalLink();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex NotInAnchor();
}
