using System.Globalization;
using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data;

/// <summary>
/// Each format's usual writer makes files across its options, and our values must be those that it reads back itself.
/// KOOPMAN_WRITER_FILES asks for more files than the default.
/// </summary>
public class WriterTests : DataFolder
{
    private const int DefaultFiles = 120;

    [SkippableTheory]
    [InlineData("hdf5", 0)]
    [InlineData("mat", 0)]
    // netCDF4 unpacks single precision in single precision, and values reach 1,000.
    [InlineData("netcdf", 2e-4)]
    public void Arrays_have_the_values_that_their_writer_reads(string format, double tolerance)
    {
        var cases = Write(format, PythonScript.Run);
        Assert.All(cases, written => written.Check(ValuesOf(written.File, written.Variable), tolerance));
    }

    [SkippableFact]
    public void Parquet_columns_have_the_values_that_PyArrow_reads()
    {
        var cases = Write("parquet", PythonScript.RunInConda);
        Assert.All(cases, written => written.Check(ColumnOf(written.File, written.Variable), tolerance: 0));
    }

    private List<Case> Write(string format, Func<string, string[], string> python)
    {
        static string Script(string name) =>
            File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Data", "Writers", name + ".py"));
        string files = Environment.GetEnvironmentVariable("KOOPMAN_WRITER_FILES")
            ?? DefaultFiles.ToString(CultureInfo.InvariantCulture);
        string[] lines = python(Script("cases") + Script(format), [Folder, files]).Split('\n');
        Assert.True(lines.Length >= DefaultFiles);
        return
        [
            .. lines
                .Select(line => line.Split('\t'))
                .Select(cells => new Case(PathOf(cells[0]), cells[1], PathOf(cells[2]), cells[3])),
        ];
    }

    /// <summary>The elements with the last axis fastest: the real parts, and then any imaginary ones.</summary>
    private static double[] ValuesOf(string path, string label)
    {
        using var catalogue = Formats.Catalogue(new DataFile(path))!;
        var array = catalogue.Arrays.Single(array => array.Label == label);
        var elements = array.Open();
        double[] stored = new double[(int)array.Count];
        List<double> values = [];
        for (int part = 0; part < elements.Parts; part++)
        {
            elements.Part(part)(0, stored);
            values.AddRange(Enumerable.Range(0, stored.Length).Select(index => stored[StoredIndex(array, index)]));
        }
        return [.. values];
    }

    private static long StoredIndex(StoredArray array, long index)
    {
        long stored = 0;
        for (int axis = array.Rank - 1; axis >= 0; axis--)
        {
            stored += index % array.Shape[axis] * array.Stride(axis);
            index /= array.Shape[axis];
        }
        return stored;
    }

    /// <summary>Dates and clock times are read as the index, and the other columns as states.</summary>
    private static double[] ColumnOf(string path, string name)
    {
        List<double> values = [];
        foreach (var table in Formats.Open(path, new(), new()))
        {
            int column = table.Header.Find(name).Single();
            bool isTime = table.Header.Kinds[column] == ColumnKind.Date;
            Roles roles = isTime ? new(column, null, [], []) : new(null, null, [column], []);
            foreach (var block in table.Read(roles, new()))
                values.AddRange(block.Times ?? block.Values.Data);
        }
        return [.. values];
    }

    private sealed record Case(string File, string Variable, string Expected, string Options)
    {
        public override string ToString() => $"{Variable} in {Path.GetFileName(File)}: {Options}";

        /// <summary>
        /// Beside the tolerance, values may differ by a rounding, as a scaled integer of 64 bits does.
        /// </summary>
        public void Check(double[] actual, double tolerance)
        {
            double[] expected = ValuesOf(Expected, label: "");
            Assert.Equal(expected.Length, actual.Length);
            foreach (var (index, value) in expected.Index())
            {
                double allowed = tolerance + (4e-16 * Math.Abs(value));
                bool agrees = value.Equals(actual[index]) || Math.Abs(value - actual[index]) <= allowed;
                Assert.True(agrees, $"Element {index} is {actual[index]}, not {value}.");
            }
        }
    }
}
