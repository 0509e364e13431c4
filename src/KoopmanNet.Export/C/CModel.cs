using KoopmanNet.Data;
using KoopmanNet.Models;

namespace KoopmanNet.Export;

/// <summary>A model in C: its three functions, and the names and declarations that header and source share.</summary>
internal sealed class CModel
{
    // Such a source is 250 MB long, and takes a compiler gigabytes of memory.
    private const long MostNumbers = 10_000_000;

    public CModel(ModelParts parts, COptions options)
    {
        KoopmanException.RequireDefined(options.Precision, "precision");
        Parts = parts;
        Options = options;
        ReencodeEvery = parts.ReencodingPeriod(options.ReencodeEvery);
        var operations = new ModelOperations(parts);
        long numbers = operations.Constants.Sum(constant => (long)constant.Values.Rows * constant.Values.Cols);
        if (numbers > MostNumbers)
        {
            throw new KoopmanException(
                $"The model holds {numbers:N0} numbers, and C source is written for at most {MostNumbers:N0}. "
                    + "Fit it at a lower rank, or export it with --onnx."
            );
        }

        Constants = new(options.Precision);
        Kernels = new(options.Precision);
        Functions =
        [
            new("encode", "The observables of a state.", operations.Encoder, Constants, Kernels),
            new("advance", "The observables one step later.", operations.Step, Constants, Kernels),
            new("decode", "The outputs that some observables stand for.", operations.Decoder, Constants, Kernels),
        ];
    }

    public ModelParts Parts { get; }

    public COptions Options { get; }

    public int ReencodeEvery { get; }

    public CConstants Constants { get; }

    public CKernels Kernels { get; }

    public CFunction[] Functions { get; }

    public StateLayout Layout => Parts.Layout;

    public string Name => Options.Name;

    /// <summary>The C type of a number.</summary>
    public string Real => Options.Precision == ExportPrecision.Float32 ? "float" : "double";

    /// <summary>The type of the caller's struct.</summary>
    public string Instance => $"{Name}_instance";

    /// <summary>The first line of both files.</summary>
    public static string Banner => $"/* Written by {Producer.NameAndVersion}. A later export replaces this file. */";

    public string StartDeclaration =>
        Declaration("start", [$"{Instance} *model", Given("state"), .. Layout.Feedthrough ? Inputs : []]);

    public string StepDeclaration =>
        Declaration("step", [$"{Instance} *model", .. Layout.Inputs > 0 ? Inputs : [], $"{Real} *outputs"]);

    public string ForecastDeclaration =>
        Declaration("forecast", [Given("state"), .. Inputs, "int steps", $"{Real} *prediction"]);

    private string[] Inputs => [Given("inputs")];

    /// <summary>The name of one of the header's macros.</summary>
    public string Macro(string suffix) => $"{Name.ToUpperInvariant()}_{suffix}";

    private string Given(string array) => $"const {Real} *{array}";

    private string Declaration(string function, string[] parameters) =>
        $"void {Name}_{function}({string.Join(", ", parameters)})";
}
