using System.Text;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Reliability;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Output;

/// <summary>A fit as a screen of text.</summary>
internal static class FitSummary
{
    private const int MostEigenvalues = 20;

    public static string Of(Fit fit, ReportData reportData)
    {
        var text = new StringBuilder(ModelText.Heading(fit.Model));
        foreach (string line in fit.Choices)
            text.Append(line).Append('\n');
        text.Append(Effort(fit)).Append("\n\n");

        bool holdsOut = (fit.Validation ?? fit.Test) is not null;
        text.Append(
            ModelText.ScoreTables(
                fit.Model.Columns,
                ("validation", fit.Validation),
                ("test", fit.Test),
                ("training (nothing held out)", holdsOut ? null : reportData.ScoresOf(fit))
            )
        );
        if (reportData.LeadTimesOf(fit.Model) is { } leadTimes)
        {
            text.Append('\n').Append(TextTable.Format(LeadTimeText.Rows(leadTimes)));
            text.Append(LeadTimeText.Sentence(leadTimes, fit.Model, reportData.Part)).Append('\n');
        }
        if (Trust.BandSentence(fit) is { } bands)
            text.Append(bands).Append('\n');
        text.Append('\n').Append(SpectrumText.Tables(fit.Model, fit.Residuals, MostEigenvalues));
        return text.ToString();
    }

    private static string Effort(Fit fit)
    {
        if (fit.Training is not { } training)
            return $"Fitted in {fit.Seconds:F2} s.";
        return $"Trained {Wording.Count(training.Steps, "step")} in {fit.Seconds:F1} s "
            + $"on the {ValueFormat.Word(training.Engine)} engine; the best was step {training.BestStep}.";
    }
}
