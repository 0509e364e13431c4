using KoopmanNet.Storage;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>Saves a page, and each of its figures as a file beside it.</summary>
internal static class PageFiles
{
    /// <summary>Returns a warning for each figure whose name is taken by a file of the user's.</summary>
    public static List<string> Save(string folder, string html, IEnumerable<(string FileName, string Svg)> figures)
    {
        AtomicFile.WriteText(Path.Combine(folder, RunFolder.Report), html);
        string figureFolder = Path.Combine(folder, Page.FigureFolder);
        DeleteEarlierFigures(figureFolder);

        List<string> warnings = [];
        foreach (var (fileName, svg) in figures)
        {
            string path = Path.Combine(figureFolder, fileName);
            if (Path.Exists(path))
                warnings.Add($"{path} is not a figure that KoopmanNet wrote, so it is left as it is.");
            else
                AtomicFile.WriteText(path, svg);
        }
        return warnings;
    }

    /// <summary>An earlier run's figures must not pass for this one's.</summary>
    private static void DeleteEarlierFigures(string figureFolder)
    {
        if (!Directory.Exists(figureFolder))
            return;
        foreach (string path in Directory.GetFiles(figureFolder, "*.svg").Where(RunOutputs.Figure.Matches))
            File.Delete(path);
    }
}
