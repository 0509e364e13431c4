using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Experiments;

/// <summary>Prints the benchmarks' tables.</summary>
internal static class TerminalTables
{
    public static void Table(this Terminal terminal, params IEnumerable<string[]> rows) =>
        terminal.Print(TextTable.Format(rows));
}
