using Microsoft.ML;
using Microsoft.ML.Data;

namespace KoopmanNet.ML;

/// <summary>
/// A model as a step of a pipeline. ML.NET's own transforms do the work (convert, concatenate, map, drop), which brings
/// cursors, threads and prediction engines with them. This checks the schema first, so that an error names the user's
/// column.
/// </summary>
internal sealed class KoopmanTransform : IEstimator<ITransformer>
{
    /// <summary>The working column that holds a row's sources side by side.</summary>
    public const string Joined = "KoopmanNet.Numbers";

    private readonly TransformsCatalog catalog;
    private readonly RowForecast forecast;
    private readonly EstimatorChain<ITransformer> steps;

    public KoopmanTransform(TransformsCatalog catalog, RowForecast forecast)
    {
        this.catalog = catalog;
        this.forecast = forecast;
        steps = Around(DirectMapping());
    }

    public ITransformer Fit(IDataView input)
    {
        Check(input.Schema);
        return new Fitted(this, steps.Fit(input), input.Schema);
    }

    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        foreach (var (name, _, _) in forecast.Sources)
        {
            var column = inputSchema.LastOrDefault(column => column.Name == name);
            if (column.Name is null)
                throw ViewColumns.Missing(name, inputSchema.Select(present => present.Name));
            bool isNumbers = column.ItemType is NumberDataViewType && !column.IsKey;
            if (isNumbers && column.Kind != SchemaShape.Column.VectorKind.VariableVector)
                continue;
            bool isScalar = column.Kind == SchemaShape.Column.VectorKind.Scalar;
            var type = isScalar ? column.ItemType : new VectorDataViewType((PrimitiveDataViewType)column.ItemType);
            throw ViewColumns.NotNumbers(name, type);
        }
        return steps.GetOutputSchema(inputSchema);
    }

    /// <summary>Joins the sources before a mapping, and drops the working columns after it.</summary>
    private EstimatorChain<ITransformer> Around(IEstimator<ITransformer> mapping)
    {
        InputOutputColumnPair[] copies =
        [
            .. forecast.Sources.Select((source, i) => new InputOutputColumnPair($"{Joined}.{i}", source.Name)),
        ];
        string[] copyNames = [.. copies.Select(copy => copy.OutputColumnName)];
        return catalog
            .Conversion.ConvertType(copies, DataKind.Double)
            .Append(catalog.Concatenate(Joined, copyNames))
            .Append(mapping)
            .Append<ITransformer>(catalog.DropColumns([Joined, .. copyNames]));
    }

    private Microsoft.ML.Transforms.CustomMappingEstimator<Source, Result> DirectMapping()
    {
        var from = SchemaDefinition.Create(typeof(Source));
        from[nameof(Source.Numbers)].ColumnName = Joined;
        var to = SchemaDefinition.Create(typeof(Result));
        Declare(to[nameof(Result.Encoded)], forecast.Options.EncodedColumn, forecast.EncodedWidth);
        Declare(to[nameof(Result.Forecast)], forecast.Options.ForecastColumn, forecast.ForecastWidth);
        return catalog.CustomMapping<Source, Result>(Map, contractName: null, from, to);

        static void Declare(SchemaDefinition.Column column, string name, int width)
        {
            column.ColumnName = name;
            column.ColumnType = new VectorDataViewType(NumberDataViewType.Single, width);
        }

        void Map(Source source, Result result)
        {
            var (encoded, rows) = forecast.Of(source.Numbers);
            result.Encoded = encoded;
            result.Forecast = rows;
        }
    }

    private DataViewSchema Check(DataViewSchema schema)
    {
        foreach (var (name, width, meaning) in forecast.Sources)
        {
            int found = ViewColumns.Width(ViewColumns.Numeric(schema, name).Type);
            if (found != width)
            {
                throw new KoopmanException(
                    $"The column '{name}' has {found} numbers a row, but the model needs {width}: {meaning}."
                );
            }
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

    private sealed class Fitted(KoopmanTransform owner, ITransformer steps, DataViewSchema fittedOn) : ITransformer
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

        // ML.NET has emptied the user's file by now, so refusing here would lose it.
        public void Save(ModelSaveContext ctx)
        {
            var saveable = owner.Around(SaveableMapping.Of(owner.catalog, owner.forecast));
            ITransformer chain = saveable.Fit(new SchemaOnly(fittedOn));
            chain.Save(ctx);
        }
    }

    /// <summary>Data with no rows, which is all that the steps need to be fitted.</summary>
    private sealed class SchemaOnly(DataViewSchema schema) : IDataView
    {
        public bool CanShuffle => false;

        public DataViewSchema Schema => schema;

        public long? GetRowCount() => 0;

        public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
            throw new NotSupportedException();

        public DataViewRowCursor[] GetRowCursorSet(
            IEnumerable<DataViewSchema.Column> columnsNeeded,
            int n,
            Random? rand = null
        ) => throw new NotSupportedException();
    }
}
