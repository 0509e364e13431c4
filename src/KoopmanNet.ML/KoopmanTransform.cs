using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace KoopmanNet.ML;

/// <summary>
/// A model as a step of a pipeline. ML.NET's own transforms do the work (convert, concatenate, map, drop), which brings
/// cursors, threads and prediction engines with them. This checks the schema first, so that an error names the user's column.
/// </summary>
internal sealed class KoopmanTransform : IEstimator<ITransformer>
{
    private const string Joined = "KoopmanNet.Numbers";

    private readonly RowForecast forecast;
    private readonly EstimatorChain<ColumnSelectingTransformer> steps;

    public KoopmanTransform(TransformsCatalog catalog, RowForecast forecast)
    {
        this.forecast = forecast;
        InputOutputColumnPair[] copies =
        [
            .. forecast.Sources.Select((source, i) => new InputOutputColumnPair($"{Joined}.{i}", source.Name)),
        ];
        string[] copyNames = [.. copies.Select(copy => copy.OutputColumnName)];
        SchemaDefinition from = SchemaDefinition.Create(typeof(Source)),
            to = SchemaDefinition.Create(typeof(Result));
        from[nameof(Source.Numbers)].ColumnName = Joined;
        SchemaDefinition.Column encoded = to[nameof(Result.Encoded)],
            rows = to[nameof(Result.Forecast)];
        (encoded.ColumnName, encoded.ColumnType) = (
            forecast.Options.EncodedColumn,
            new VectorDataViewType(NumberDataViewType.Single, forecast.EncodedWidth)
        );
        (rows.ColumnName, rows.ColumnType) = (
            forecast.Options.ForecastColumn,
            new VectorDataViewType(NumberDataViewType.Single, forecast.ForecastWidth)
        );
        steps = catalog
            .Conversion.ConvertType(copies, DataKind.Double)
            .Append(catalog.Concatenate(Joined, copyNames))
            .Append(
                catalog.CustomMapping<Source, Result>(
                    (source, result) => (result.Encoded, result.Forecast) = forecast.Of(source.Numbers),
                    null,
                    from,
                    to
                )
            )
            .Append(catalog.DropColumns([Joined, .. copyNames]));
    }

    public ITransformer Fit(IDataView input)
    {
        Check(input.Schema);
        return new Fitted(this, steps.Fit(input));
    }

    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        foreach (var (name, _, _) in forecast.Sources)
        {
            var column = inputSchema.LastOrDefault(column => column.Name == name);
            if (column.Name is null)
                throw ViewColumns.Missing(name, inputSchema.Select(present => present.Name));
            if (
                column.ItemType is not NumberDataViewType
                || column.IsKey
                || column.Kind == SchemaShape.Column.VectorKind.VariableVector
            )
            {
                throw ViewColumns.NotNumbers(
                    name,
                    column.Kind == SchemaShape.Column.VectorKind.Scalar
                        ? column.ItemType
                        : new VectorDataViewType((PrimitiveDataViewType)column.ItemType)
                );
            }
        }
        return steps.GetOutputSchema(inputSchema);
    }

    private DataViewSchema Check(DataViewSchema schema)
    {
        foreach (var (name, width, meaning) in forecast.Sources)
        {
            if (ViewColumns.Width(ViewColumns.Numeric(schema, name).Type) is var found && found != width)
                throw new KoopmanException(
                    $"The column '{name}' has {found} numbers a row, but the model needs {width}: {meaning}."
                );
        }
        return schema;
    }

    private sealed class Source
    {
        public double[] Numbers { get; set; } = [];
    }

    private sealed class Result
    {
        public float[] Encoded { get; set; } = [];

        public float[] Forecast { get; set; } = [];
    }

    private sealed class Fitted(KoopmanTransform owner, ITransformer steps) : ITransformer
    {
        public bool IsRowToRowMapper => true;

        public DataViewSchema GetOutputSchema(DataViewSchema inputSchema) =>
            steps.GetOutputSchema(owner.Check(inputSchema));

        public IRowToRowMapper GetRowToRowMapper(DataViewSchema inputSchema) =>
            steps.GetRowToRowMapper(owner.Check(inputSchema));

        public IDataView Transform(IDataView input)
        {
            owner.Check(input.Schema);
            return steps.Transform(input);
        }

        // ML.NET keeps the writer of its model files to its own assemblies.
        public void Save(ModelSaveContext ctx) =>
            throw new KoopmanException(
                "An ML.NET model file cannot hold a Koopman model. Save it with KoopmanModel.Save, and add it to the pipeline after loading."
            );
    }
}
