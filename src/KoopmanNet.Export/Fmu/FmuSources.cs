using System.Security.Cryptography;
using System.Text;
using KoopmanNet.Models;

namespace KoopmanNet.Export;

/// <summary>
/// The C files of an FMU: the model's own two, and one that puts the standard's functions around them.
/// </summary>
internal sealed class FmuSources
{
    public FmuSources(ModelParts model, string name, int? reencodeEvery)
    {
        Code = new(model, new() { Name = name, ReencodeEvery = reencodeEvery });
        var memory = CMemory.Of(Code);
        if (!memory.FitsUsualStack)
        {
            throw new KoopmanException(
                $"The model is too wide for an FMU: a step takes {memory.ForecastStack} of stack, "
                    + "which a master may not have. Export it with --onnx or --state-space."
            );
        }
        var names = new UniqueNames();
        Variables = FmuVariable.Of(model, names);
        Switches = [.. FmuSwitch.Of(model.Layout, names)];
        Clock = new(model);

        string header = CHeader.Text(Code);
        string source = CSource.Text(Code);
        string wrapper = Settings() + "\n\n" + Resource("co_simulation.c");
        Guid = new Guid(SHA256.HashData(Encoding.UTF8.GetBytes(header + source + wrapper))[..16]).ToString("B");
        Files =
        [
            (Code.Options.HeaderFile, header),
            (Code.Options.SourceFile, source),
            ($"{name}_fmi.c", CText.File([CModel.Banner, $"#define MODEL_GUID \"{Guid}\"", wrapper.TrimEnd()])),
        ];
    }

    public CModel Code { get; }

    public FmuVariable[] Variables { get; }

    public FmuSwitch[] Switches { get; }

    public FmuClock Clock { get; }

    /// <summary>
    /// Ties the description to the code. It follows from the sources, so it changes whenever they do.
    /// </summary>
    public string Guid { get; }

    public (string Name, string Text)[] Files { get; }

    /// <summary>The files that are compiled.</summary>
    public IEnumerable<string> Compiled =>
        Files.Select(file => file.Name).Where(name => name.EndsWith(".c", StringComparison.Ordinal));

    /// <summary>The text of one of the C files that are kept beside this one.</summary>
    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(FmuSources).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>What co_simulation.c needs to know of the model.</summary>
    private string Settings()
    {
        var layout = Code.Layout;
        string[] starts = [.. Variables.Select(variable => Code.Constants.Number(variable.Start))];
        return $"""
            /* The standard gives the functions a prefix in source code, and none in a shared library. */
            #if !defined(FMI2_FUNCTION_PREFIX) && !defined(DISABLE_PREFIX)
            #define FMI2_FUNCTION_PREFIX {Code.Name}_
            #endif

            #include "{Code.Options.HeaderFile}"

            #define INPUTS {layout.Inputs}
            #define OUTPUTS {layout.Channels}
            #define DELAYS {layout.Delays}
            #define STATE_SIZE {layout.Size}
            #define FEEDTHROUGH {(layout.Feedthrough ? 1 : 0)}
            #define SAMPLE_TIME {Code.Constants.Number(Clock.SampleTime)}

            typedef {Code.Instance} Model;
            #define MODEL_START {Code.Name}_start
            #define MODEL_STEP {Code.Name}_step

            {CText.Array("double", "start_values", starts)}
            """;
    }
}
