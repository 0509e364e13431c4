using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>A fitted model, with the name and the colour that the figures give it.</summary>
internal sealed record ShownModel(string Name, Fit Fit, string Colour)
{
    public KoopmanModel Model => Fit.Model;
}
