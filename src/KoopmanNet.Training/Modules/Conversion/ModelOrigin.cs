using KoopmanNet.Models;

namespace KoopmanNet.Training;

/// <summary>What modules remember of the model that they were copied from, so that they can become one again.</summary>
/// <param name="Parts">That model, for its columns, its layout and all else that training does not change.</param>
/// <param name="HasConstantCoordinate">Whether it has a constant coordinate, which the modules leave out.</param>
internal sealed record ModelOrigin(ModelParts Parts, bool HasConstantCoordinate);
