using System.Reflection;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace KoopmanNet.ML;

/// <summary>
/// Gives a vector column the fixed width that trainers need. A saved mapping can have only the widths that its class
/// declares, so the vector is cut into the powers of two that sum to its width, and those are concatenated.
/// </summary>
internal static class FixedWidth
{
    private const string Contract = "KoopmanNet.Pieces";
    private const string VectorColumn = "KoopmanNet.Vector";

    // Piece k has 2^k numbers. Together they reach past the largest forecast.
    private static readonly PropertyInfo[] AllPieces =
    [
        .. typeof(Pieces).GetProperties().OrderBy(piece => piece.MetadataToken),
    ];

    public static IEstimator<ITransformer> Of(TransformsCatalog catalog, string input, string output, int width) =>
        catalog
            .CopyColumns(VectorColumn, input)
            .Append(catalog.CustomMapping(new Factory().GetMapping(), Contract))
            .Append(catalog.Concatenate(output, [.. Powers(width).Select(power => AllPieces[power].Name)]))
            .Append(catalog.DropColumns([VectorColumn, .. AllPieces.Select(piece => piece.Name)]));

    private static IEnumerable<int> Powers(int width) =>
        Enumerable.Range(0, AllPieces.Length).Where(power => (width & (1 << power)) != 0);

    private static void Cut(Vector vector, Pieces pieces)
    {
        int start = 0;
        foreach (int power in Powers(vector.Values.Length))
        {
            int end = start + (1 << power);
            AllPieces[power].SetValue(pieces, vector.Values[start..end]);
            start = end;
        }
    }

    [CustomMappingFactoryAttribute(Contract)]
    private sealed class Factory : CustomMappingFactory<Vector, Pieces>
    {
        public override Action<Vector, Pieces> GetMapping() => Cut;
    }

    private sealed class Vector
    {
        [ColumnName(VectorColumn)]
        public float[] Values { get; set; } = [];
    }

    private sealed class Pieces
    {
        [VectorType(1 << 0)]
        public float[]? KoopmanNetPiece0 { get; set; }

        [VectorType(1 << 1)]
        public float[]? KoopmanNetPiece1 { get; set; }

        [VectorType(1 << 2)]
        public float[]? KoopmanNetPiece2 { get; set; }

        [VectorType(1 << 3)]
        public float[]? KoopmanNetPiece3 { get; set; }

        [VectorType(1 << 4)]
        public float[]? KoopmanNetPiece4 { get; set; }

        [VectorType(1 << 5)]
        public float[]? KoopmanNetPiece5 { get; set; }

        [VectorType(1 << 6)]
        public float[]? KoopmanNetPiece6 { get; set; }

        [VectorType(1 << 7)]
        public float[]? KoopmanNetPiece7 { get; set; }

        [VectorType(1 << 8)]
        public float[]? KoopmanNetPiece8 { get; set; }

        [VectorType(1 << 9)]
        public float[]? KoopmanNetPiece9 { get; set; }

        [VectorType(1 << 10)]
        public float[]? KoopmanNetPiece10 { get; set; }

        [VectorType(1 << 11)]
        public float[]? KoopmanNetPiece11 { get; set; }

        [VectorType(1 << 12)]
        public float[]? KoopmanNetPiece12 { get; set; }

        [VectorType(1 << 13)]
        public float[]? KoopmanNetPiece13 { get; set; }

        [VectorType(1 << 14)]
        public float[]? KoopmanNetPiece14 { get; set; }

        [VectorType(1 << 15)]
        public float[]? KoopmanNetPiece15 { get; set; }

        [VectorType(1 << 16)]
        public float[]? KoopmanNetPiece16 { get; set; }

        [VectorType(1 << 17)]
        public float[]? KoopmanNetPiece17 { get; set; }

        [VectorType(1 << 18)]
        public float[]? KoopmanNetPiece18 { get; set; }

        [VectorType(1 << 19)]
        public float[]? KoopmanNetPiece19 { get; set; }

        [VectorType(1 << 20)]
        public float[]? KoopmanNetPiece20 { get; set; }

        [VectorType(1 << 21)]
        public float[]? KoopmanNetPiece21 { get; set; }

        [VectorType(1 << 22)]
        public float[]? KoopmanNetPiece22 { get; set; }

        [VectorType(1 << 23)]
        public float[]? KoopmanNetPiece23 { get; set; }

        [VectorType(1 << 24)]
        public float[]? KoopmanNetPiece24 { get; set; }

        [VectorType(1 << 25)]
        public float[]? KoopmanNetPiece25 { get; set; }

        [VectorType(1 << 26)]
        public float[]? KoopmanNetPiece26 { get; set; }

        [VectorType(1 << 27)]
        public float[]? KoopmanNetPiece27 { get; set; }
    }
}
