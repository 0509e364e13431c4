using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Control;

/// <summary>The files of a simulated loop.</summary>
internal static class LoopFiles
{
    public const string Table = "loop.csv";

    private const string ReferenceEnding = "_reference";

    private static readonly OutputKind TableKind = OutputKind.Marked("a closed loop", ReferenceEnding + ",status\n");

    // A training's report is not one of these, so a loop does not replace the report in its model's folder.
    private static readonly OutputKind ReportKind = OutputKind.Marked(
        "the report of a closed loop",
        $"<title>{LoopReport.TitleStart}"
    );

    /// <exception cref="KoopmanException">A file would be lost.</exception>
    public static void RequireRoom(string folder, OutputGuard guard)
    {
        guard.Require(Path.Combine(folder, Table), TableKind);
        guard.Require(Path.Combine(folder, RunFolder.Report), ReportKind);
    }

    /// <summary>The time, the states, the inputs, the references and the status.</summary>
    public static void WriteTable(string folder, SimulatedLoop loop) =>
        AtomicFile.Write(Path.Combine(folder, Table), stream =>
        {
            using var text = new StreamWriter(stream);
            var csv = new CsvOutput(text);
            var reference = loop.Setup.Reference;
            var referenceNames = reference.Names.Select(name => name + ReferenceEnding);
            csv.Row(["t", .. loop.System.States, .. loop.System.Inputs, .. referenceNames, "status"]);
            for (int step = 0; step < loop.Steps; step++)
            {
                csv.Number(loop.TimeOf(step)).Numbers(loop.Measured.Row(step)).Numbers(loop.Inputs.Row(step));
                csv.Numbers(reference.From(step)[..reference.Names.Count]).Text(StatusWords.Of(loop.Statuses[step]));
                csv.EndRow();
            }
        });
}
