using KoopmanNet.Control;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Control;

/// <summary>
/// Answers each line with exactly one line, since the other side waits for it. It warns only of the first trouble of
/// each kind: a program that does not read the warnings would block once their pipe was full.
/// </summary>
internal sealed class LineProtocol(LoopSetup setup, TextWriter answers, bool withStatus, Reporter reporter)
{
    private readonly CsvOutput csv = new(answers);
    private readonly double[] measured = new double[setup.Model.Columns.States.Count];
    private readonly double[] inputs = new double[setup.Model.Columns.Inputs.Count];
    private ControlStatus seen;
    private bool hasSeenBadLine;

    /// <summary>Returns the number of steps that it took.</summary>
    public long Serve(TextReader measurements)
    {
        setup.Controller.Reset();
        if (measurements.ReadLine() is not { } header)
            return 0;
        var lines = new MeasurementLines(header, setup.Model);
        var names = setup.Model.Columns.Inputs;
        csv.Row(withStatus ? [.. names, "status"] : names);
        answers.Flush();

        long step = 0;
        while (measurements.ReadLine() is { } line)
        {
            string? fault = lines.Read(line, measured);
            var status = setup.Step(step, measured, inputs);
            Answer(status);
            WarnOfFirst(fault, status, lineNumber: step + 2);
            step++;
        }
        return step;
    }

    private void Answer(ControlStatus status)
    {
        csv.Numbers(inputs);
        if (withStatus)
            csv.Text(StatusWords.Of(status));
        csv.EndRow();
        answers.Flush();
    }

    private void WarnOfFirst(string? fault, ControlStatus status, long lineNumber)
    {
        const string Once = "Later cases are not reported; --status shows each.";
        if (fault is not null && !hasSeenBadLine)
        {
            hasSeenBadLine = true;
            reporter.Warn($"Line {lineNumber} of the measurements cannot be read, and counts as missing: {fault}.");
        }
        var news = status & ~seen;
        if (news == ControlStatus.Ok)
            return;
        seen |= news;
        foreach (var (flag, meaning) in StatusWords.Troubles)
        {
            if (news.HasFlag(flag))
                reporter.Warn($"At line {lineNumber} of the measurements, {meaning}. {Once}");
        }
    }
}
