using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace KoopmanNet.ML;

/// <summary>
/// A forecast as steps that an ML.NET model file can hold. ML.NET lets other libraries save no data of their own, only
/// the name of a mapping. So the model travels as the one value of a lookup table, which ML.NET does save, and reaches
/// the mapping as a column. The names of the contracts and the columns are part of the saved files.
/// </summary>
internal static class SaveableMapping
{
    private const string KeyContract = "KoopmanNet.Key";
    private const string ForecastContract = "KoopmanNet.Forecast";

    private const string KeyColumn = "KoopmanNet.Key";
    private const string ModelColumn = "KoopmanNet.Model";
    private const string EncodedColumn = "KoopmanNet.Encoded";
    private const string ForecastColumn = "KoopmanNet.Forecast";

    /// <summary>From the joined sources to the two added columns.</summary>
    public static IEstimator<ITransformer> Of(TransformsCatalog catalog, RowForecast forecast)
    {
        using var file = new MemoryStream();
        forecast.Model.Save(file);
        string packed = JsonSerializer.Serialize(new PackedModel(file.ToArray(), forecast.Options));
        return catalog
            .CustomMapping(new KeyFactory().GetMapping(), KeyContract)
            .Append(catalog.Conversion.MapValue(ModelColumn, [KeyValuePair.Create(0, packed)], KeyColumn))
            .Append(catalog.CustomMapping(new ForecastFactory().GetMapping(), ForecastContract))
            .Append(FixedWidth.Of(catalog, EncodedColumn, forecast.Options.EncodedColumn, forecast.EncodedWidth))
            .Append(FixedWidth.Of(catalog, ForecastColumn, forecast.Options.ForecastColumn, forecast.ForecastWidth))
            .Append(catalog.DropColumns(KeyColumn, ModelColumn, EncodedColumn, ForecastColumn));
    }

    private sealed record PackedModel(byte[] Model, KoopmanTransformOptions Options);

    private sealed class Numbers
    {
        [ColumnName(KoopmanTransform.Joined)]
        public double[] Values { get; set; } = [];
    }

    private sealed class Key
    {
        [ColumnName(KeyColumn)]
        public int Value { get; set; }
    }

    private sealed class NumbersAndModel
    {
        [ColumnName(KoopmanTransform.Joined)]
        public double[] Values { get; set; } = [];

        [ColumnName(ModelColumn)]
        public ReadOnlyMemory<char> Model { get; set; }
    }

    private sealed class Result
    {
        [ColumnName(EncodedColumn)]
        public float[] Encoded { get; set; } = [];

        [ColumnName(ForecastColumn)]
        public float[] Forecast { get; set; } = [];
    }

    /// <summary>Gives every row the lookup table's one key.</summary>
    [CustomMappingFactoryAttribute(KeyContract)]
    private sealed class KeyFactory : CustomMappingFactory<Numbers, Key>
    {
        public override Action<Numbers, Key> GetMapping() => (_, key) => key.Value = 0;
    }

    [CustomMappingFactoryAttribute(ForecastContract)]
    private sealed class ForecastFactory : CustomMappingFactory<NumbersAndModel, Result>
    {
        public override Action<NumbersAndModel, Result> GetMapping()
        {
            // Every row has the same model, so it is unpacked once.
            RowForecast? forecast = null;
            return (source, result) =>
            {
                forecast ??= Unpack(source.Model.Span);
                var (encoded, rows) = forecast.Of(source.Values);
                result.Encoded = encoded;
                result.Forecast = rows;
            };
        }

        private static RowForecast Unpack(ReadOnlySpan<char> json)
        {
            var packed = JsonSerializer.Deserialize<PackedModel>(json)!;
            return new(KoopmanModel.Load(new MemoryStream(packed.Model)), packed.Options);
        }
    }
}
