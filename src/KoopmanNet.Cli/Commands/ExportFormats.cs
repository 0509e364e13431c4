using System.CommandLine;
using System.Globalization;
using KoopmanNet.Export;
using KoopmanNet.Onnx;
using KoopmanNet.Workflows;

namespace KoopmanNet.Cli.Commands;

/// <summary>One format that `koopman export` was asked for.</summary>
/// <param name="Flag">The option that asked for it.</param>
/// <param name="What">What a message calls it.</param>
/// <param name="Paths">The files that it writes.</param>
/// <param name="Kind">What those are.</param>
/// <param name="Write">Writes them, and checks them on some data if there is any.</param>
internal sealed record ChosenExport(
    string Flag,
    string What,
    string[] Paths,
    OutputKind Kind,
    Func<KoopmanModel, Trajectories?, ExportCheck> Write
);

/// <summary>The options of `koopman export` that choose the formats and their settings.</summary>
internal sealed class ExportFormats
{
    private readonly Option<string?> onnx = Arguments.Text("--onnx", "FILE", "Writes an ONNX graph.");
    private readonly Option<string?> c = Arguments.Text("--c", "DIR", "Writes a C header and source into a folder.");
    private readonly Option<string?> fmu = Arguments.Text("--fmu", "FILE", "Writes an FMU for FMI 2.0 co-simulation.");
    private readonly Option<string?> stateSpace = Arguments.Text(
        "--state-space",
        "FILE",
        "Writes the matrices A, B, C and D to a .mat file."
    );
    private readonly Option<string> precision = new Option<string>("--precision")
    {
        Description = "The type of the numbers. The default is float32 for ONNX and float64 for C.",
    }.AcceptOnlyFromAmong("float32", "float64");
    private readonly Option<string> part = new Option<string>("--part")
    {
        Description = "For ONNX: the whole forecast, which is the default, one step of it, or one piece of the model.",
    }.AcceptOnlyFromAmong("forecast", "step", "encoder", "operator", "decoder");
    private readonly Option<string?> name = Arguments.Text(
        "--name",
        "NAME",
        "For C: the name of the files and the prefix of the functions. For an FMU: its model identifier."
    );
    private readonly Option<string[]> at = new("--at")
    {
        Description = "For a state space: an input or output of the operating point, as in u=0.5. It may be repeated.",
        HelpName = "NAME=VALUE",
    };
    private readonly Option<int?> reencode = Arguments.Reencode();

    public Option[] Options => [onnx, c, fmu, stateSpace, precision, part, name, at, reencode];

    /// <summary>Those that can refuse a model come first, so that a refusal leaves no other file behind.</summary>
    public List<ChosenExport> Chosen(ParseResult args)
    {
        RequireSensible(args);
        List<ChosenExport> exports = [];
        if (args.GetValue(stateSpace) is { } matFile)
            exports.Add(StateSpace(args, matFile));
        if (args.GetValue(fmu) is { } fmuFile)
            exports.Add(Fmu(args, fmuFile));
        if (args.GetValue(c) is { } folder)
            exports.Add(CSource(args, folder));
        if (args.GetValue(onnx) is { } onnxFile)
            exports.Add(Onnx(args, onnxFile));
        return exports;
    }

    private static bool IsGiven(ParseResult args, Option option) => args.GetResult(option) is { Implicit: false };

    /// <summary>A setting that no chosen format reads would be passed over in silence.</summary>
    private void RequireSensible(ParseResult args)
    {
        Option<string?>[] formats = [onnx, c, fmu, stateSpace];
        if (!formats.Any(format => IsGiven(args, format)))
            throw new KoopmanException("Choose a format: --onnx FILE, --c DIR, --fmu FILE or --state-space FILE.");
        if (formats.FirstOrDefault(format => args.GetValue(format)?.Trim() == "") is { } blank)
            throw new KoopmanException($"{blank.Name} is empty. Give it a path.");

        RequireReader(part, onnx);
        RequireReader(name, c, fmu);
        RequireReader(at, stateSpace);
        // The other formats are always float64.
        if (Precision(args) == ExportPrecision.Float32)
            RequireReader(precision, onnx, c);

        void RequireReader(Option setting, params Option[] readers)
        {
            if (!IsGiven(args, setting) || readers.Any(reader => IsGiven(args, reader)))
                return;
            string names = string.Join(" or ", readers.Select(reader => reader.Name));
            throw new KoopmanException($"{setting.Name} only applies to {names}. Leave it out.");
        }
    }

    private ExportPrecision? Precision(ParseResult args) =>
        args.GetValue(precision) is { } word ? Enum.Parse<ExportPrecision>(word, ignoreCase: true) : null;

    private ChosenExport Onnx(ParseResult args, string path)
    {
        string partName = args.GetValue(part) ?? "forecast";
        var options = new OnnxOptions { Part = Enum.Parse<OnnxPart>(partName, ignoreCase: true) };
        if (Precision(args) is { } chosen)
            options = options with { Precision = chosen };
        if (args.GetValue(reencode) is { } period)
            options = options with { ReencodeEvery = period };
        if (options is { ReencodeEvery: > 0, Part: not (OnnxPart.Forecast or OnnxPart.Step) })
            throw new KoopmanException($"The {partName} alone cannot re-encode. Leave out --reencode-every or --part.");
        return new(onnx.Name, $"the {partName}", [path], OutputKind.Onnx, (model, data) =>
            model.ExportOnnx(path, options, data)
        );
    }

    private ChosenExport CSource(ParseResult args, string folder)
    {
        var options = new COptions { ReencodeEvery = args.GetValue(reencode) };
        if (Precision(args) is { } chosen)
            options = options with { Precision = chosen };
        if (args.GetValue(name) is { } prefix)
            options = options with { Name = prefix };
        return new(
            c.Name,
            "the C code",
            [Path.Combine(folder, options.HeaderFile), Path.Combine(folder, options.SourceFile)],
            OutputKind.CSource,
            (model, data) => model.ExportC(folder, options, data)
        );
    }

    private ChosenExport Fmu(ParseResult args, string path)
    {
        var options = new FmuOptions { Name = args.GetValue(name), ReencodeEvery = args.GetValue(reencode) };
        return new(fmu.Name, "the FMU", [path], OutputKind.Fmu, (model, data) => model.ExportFmu(path, options, data));
    }

    private ChosenExport StateSpace(ParseResult args, string path)
    {
        var options = new StateSpaceOptions
        {
            OperatingPoint = OperatingPoint(args.GetValue(at) ?? []),
            ReencodeEvery = args.GetValue(reencode),
        };
        return new(stateSpace.Name, "the state-space system", [path], OutputKind.StateSpace, (model, data) =>
            model.ExportStateSpace(path, options, data)
        );
    }

    private static Dictionary<string, double> OperatingPoint(string[] entries)
    {
        Dictionary<string, double> values = [];
        foreach (string entry in entries)
        {
            // A column's name may hold the sign, and a number cannot.
            int equals = entry.LastIndexOf('=');
            string number = entry[(equals + 1)..];
            bool isNumber = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
            if (equals < 1 || !isNumber)
                throw new KoopmanException($"--at {entry}: this is not NAME=VALUE. Write it as in --at u=0.5.");
            string column = entry[..equals];
            if (values.ContainsKey(column))
                throw new KoopmanException($"--at names {column} twice. Give it once.");
            values[column] = value;
        }
        return values;
    }
}
