namespace KoopmanNet.Models;

/// <summary>The term M(y, u) · (u − Centre) of the dynamics.</summary>
/// <param name="Map">
/// Takes [y; u], with u in the data's units, to the entries of M, column after column: entry (i, j) is output
/// j · side + i.
/// </param>
/// <param name="Centre">The input at which the term vanishes, so that K holds.</param>
internal sealed record InputGain(Pipeline Map, double[] Centre)
{
    public InputEffect Effect => Map.IsAffine ? InputEffect.Bilinear : InputEffect.Neural;
}
