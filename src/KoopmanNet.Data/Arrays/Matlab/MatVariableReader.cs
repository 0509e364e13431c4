using System.Text;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Makes a reader for the numbers that start at a position in a variable's stream.</summary>
internal delegate ReadNumbers FindNumbers(string name, long start, NpyType type);

/// <summary>
/// Lists the arrays of a variable of a MAT file, through its cells and structs. A matrix element holds the array's
/// flags, shape and name, and then what its class calls for (MathWorks, "MAT-File Format", level 5).
/// </summary>
internal sealed class MatVariableReader(
    string file,
    Catalogue catalogue,
    MatElementReader reader,
    FindNumbers findNumbers
)
{
    private const int ClassBits = 0xFF;
    private const int ComplexFlag = 0x800;
    private const int MostFieldNameBytes = 1 << 16;

    private enum ArrayClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Sparse = 5,
        FirstNumeric = 6,
        LastNumeric = 15,
        Opaque = 17,
    }

    public bool IsCompressed { get; init; }

    public void List(MatElement variable) => List(variable, given: null);

    /// <summary>Only a whole variable has a name in the file. What is inside it is given one.</summary>
    private void List(MatElement matrix, EntryName? given)
    {
        catalogue.CountEntry(given?.Depth ?? 0);
        if (matrix.Type != MatElement.Matrix)
            throw new InvalidDataException($"an element has the type {matrix.Type} where an array should be");
        if (matrix.Size == 0)
            return;

        var contents = new Contents(reader, matrix);
        if (contents.NextWords() is not [var flags, _])
            throw new InvalidDataException("an array has no flags");
        var arrayClass = (ArrayClass)(flags & ClassBits);
        long[] shape = arrayClass == ArrayClass.Opaque ? [] : contents.NextWords();
        string ownName = Encoding.UTF8.GetString(contents.NextBytes());
        var name = given ?? new EntryName(ownName, ownName, Depth: 0);

        // The nameless variable is MATLAB's store for objects.
        if (name.Variable.Length == 0)
            return;
        switch (arrayClass)
        {
            case ArrayClass.Cell:
                ListCells(contents, name, StoredArray.CountOf(shape));
                break;
            case ArrayClass.Struct:
                ListStructs(contents, name, StoredArray.CountOf(shape));
                break;
            case >= ArrayClass.FirstNumeric and <= ArrayClass.LastNumeric:
                AddNumeric(contents, name, shape, isComplex: (flags & ComplexFlag) != 0);
                break;
            case ArrayClass.Char:
                catalogue.Add(MatlabRefusals.Text(file, name));
                break;
            case ArrayClass.Sparse:
                catalogue.Add(MatlabRefusals.Sparse(file, name));
                break;
            default:
                catalogue.Add(MatlabRefusals.Object(file, name));
                break;
        }
    }

    private void ListCells(Contents contents, EntryName name, double count)
    {
        for (int number = 1; number <= count; number++)
            List(contents.Next(), name.Cell(number));
    }

    private void ListStructs(Contents contents, EntryName name, double count)
    {
        string[] fields = ReadFieldNames(contents);
        if (fields.Length == 0)
            return;
        for (int number = 1; number <= count; number++)
        {
            var element = count == 1 ? name : name with { Label = $"{name.Label}({number})" };
            foreach (string field in fields)
                List(contents.Next(), element.Member(".", field));
        }
    }

    /// <summary>The names are padded with zeros to one length.</summary>
    private static string[] ReadFieldNames(Contents contents)
    {
        if (contents.NextWords() is not [< MostFieldNameBytes and var length])
            throw new InvalidDataException("a struct has no field names");
        var paddedNames = contents.NextBytes().Chunk(Math.Max(1, (int)length));
        return [.. paddedNames.Select(padded => Encoding.UTF8.GetString(padded).Split('\0')[0])];
    }

    private void AddNumeric(Contents contents, EntryName name, long[] shape, bool isComplex)
    {
        double count = StoredArray.CountOf(shape);
        var real = NumbersOf(contents.Next(), count, name.Variable);
        var imaginary = isComplex ? NumbersOf(contents.Next(), count, name.Variable + " i") : null;
        var elements = new ArrayElements(real, imaginary, Sequential: IsCompressed);
        catalogue.Add(new(name.Variable, name.Label, shape, ColumnMajor: true, () => elements));
    }

    /// <summary>The class does not give the type: MATLAB stores an array in the smallest that holds it.</summary>
    private ReadNumbers NumbersOf(MatElement data, double count, string name)
    {
        if (reader.NumberType(data) is not { } type)
            throw new InvalidDataException($"the numbers of {Wording.Quote(name)} have the unknown type {data.Type}");
        if (count * type.Size != data.Size)
            throw new InvalidDataException($"{Wording.Quote(name)} has {data.Size} bytes for {count:F0} numbers");
        return findNumbers(name, data.Start, type);
    }

    /// <summary>The elements inside a matrix element, one after another.</summary>
    private sealed class Contents(MatElementReader reader, MatElement matrix)
    {
        private long position = matrix.Start;

        public MatElement Next()
        {
            var element = reader.ReadTag(position, matrix.End);
            position = element.Next;
            return element;
        }

        public long[] NextWords() => reader.ReadWords(Next());

        public byte[] NextBytes() => reader.ReadBytes(Next());
    }
}
