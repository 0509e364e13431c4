using KoopmanNet.Models;

namespace KoopmanNet.Training;

/// <summary>A model's maps in the form that the modules have: y' = K y + c + B u + M(y, u) (u − centre).</summary>
/// <param name="Encoder">g.</param>
/// <param name="Dynamics">K, B and M.</param>
/// <param name="Offset">c, or null for a model that has none.</param>
/// <param name="Decoder">h.</param>
internal sealed record AffineModel(Pipeline Encoder, Dynamics Dynamics, double[]? Offset, Pipeline Decoder);
