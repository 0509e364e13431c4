using System.Globalization;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>
/// Turns stored numbers into values as the attributes of the CF conventions say. A number that is a _FillValue or a
/// missing_value, or is outside the valid range, is missing. Any other means stored × scale_factor + add_offset.
/// </summary>
internal sealed class CfEncoding
{
    private readonly NpyType type;
    private readonly IAttributes attributes;
    private readonly double[] missing;
    private readonly double scale;
    private readonly double offset;

    // What is added to a negative number under _Unsigned, with which classic files hold unsigned integers.
    private readonly double unsignedShift;

    // The valid range of the stored numbers, and that of the values.
    private readonly Interval validStored = Interval.All;
    private readonly Interval validValues = Interval.All;

    private CfEncoding(NpyType type, IAttributes attributes, bool hasDefaultFill)
    {
        this.type = type;
        this.attributes = attributes;
        bool isUnsigned = string.Equals(attributes.Text("_Unsigned"), "true", StringComparison.OrdinalIgnoreCase);
        unsignedShift = isUnsigned && type.Kind == 'i' ? Math.Pow(2, 8 * type.Size) : 0;
        scale = Attribute("scale_factor")?.Values[0] ?? 1;
        offset = Attribute("add_offset")?.Values[0] ?? 0;

        double[] defaultFill = hasDefaultFill && DefaultFill(type) is { } fill ? [fill] : [];
        double[] codes =
        [
            .. Attribute("_FillValue")?.Values ?? defaultFill,
            .. Attribute("missing_value")?.Values ?? [],
        ];
        missing = [.. codes.Where(code => !double.IsNaN(code)).Select(AsStored)];

        var range = Attribute("valid_range") is { Values.Length: 2 } pair ? pair : null;
        var least = range ?? Attribute("valid_min");
        var most = range ?? Attribute("valid_max");
        var valid = new Interval(least?.Values[0] ?? Interval.All.Least, most?.Values[^1] ?? Interval.All.Most);

        // The range should be in stored numbers. Some archives give it in values, and its type shows that.
        if (IsPacked && type.Kind != 'f' && (least ?? most)?.Type.Kind == 'f')
            validValues = valid.Widened(Math.Abs(scale));
        else if (valid != Interval.All)
            validStored = new(AsStored(valid.Least), AsStored(valid.Most));
    }

    private bool IsPacked => scale != 1 || offset != 0;

    private bool ChangesNothing =>
        !IsPacked && unsignedShift == 0 && missing.Length == 0 && validStored == Interval.All;

    /// <summary>The values of an array, with NaN for those that are missing.</summary>
    /// <param name="stored">Its stored numbers.</param>
    /// <param name="type">How they are stored.</param>
    /// <param name="attributes">Its attributes.</param>
    /// <param name="hasDefaultFill">Whether NetCDF's default fill value stands where nothing was written.</param>
    public static ArrayElements Decode(ArrayElements stored, NpyType type, IAttributes attributes, bool hasDefaultFill)
    {
        if (stored.IsComplex)
            return stored;
        var encoding = new CfEncoding(type, attributes, hasDefaultFill);
        return encoding.ChangesNothing ? stored : stored with { Real = ReadValues };

        void ReadValues(long first, Span<double> target)
        {
            stored.Real(first, target);
            foreach (ref double number in target)
                number = encoding.ValueOf(number);
        }
    }

    /// <summary>
    /// NetCDF's default fill value. Bytes have one too, but any byte may be data, so it does not count.
    /// </summary>
    public static double? DefaultFill(NpyType type) =>
        (type.Kind, type.Size) switch
        {
            ('f', 4 or 8) => 9.9692099683868690e+36,
            ('i', 2) => -short.MaxValue,
            ('i', 4) => -int.MaxValue,
            ('i', 8) => -long.MaxValue + 1,
            ('u', 2) => ushort.MaxValue,
            ('u', 4) => uint.MaxValue,
            ('u', 8) => ulong.MaxValue - 1,
            _ => null,
        };

    private double ValueOf(double number)
    {
        if (number < 0)
            number += unsignedShift;
        if (!validStored.Holds(number) || missing.Contains(number))
            return double.NaN;
        double value = (number * scale) + offset;
        return validValues.Holds(value) ? value : double.NaN;
    }

    /// <summary>An attribute's number as it would be read from the array: 1e20 differs in single precision.</summary>
    private double AsStored(double number)
    {
        if (type is { Kind: 'f', Size: 4 })
            return (float)number;
        return number < 0 ? number + unsignedShift : number;
    }

    /// <summary>Some writers give a number as text, such as "-9999" or "1.e20f".</summary>
    private NumberAttribute? Attribute(string name)
    {
        if (attributes.Numbers(name) is { Values.Length: > 0 } numbers)
            return numbers;
        string? text = attributes.Text(name)?.TrimEnd('f', 'F');
        return double.TryParse(text, CultureInfo.InvariantCulture, out double number) ? new([number], type) : null;
    }

    private readonly record struct Interval(double Least, double Most)
    {
        public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

        public bool Holds(double number) => !(number < Least || number > Most);

        public Interval Widened(double margin) => new(Least - margin, Most + margin);
    }
}
