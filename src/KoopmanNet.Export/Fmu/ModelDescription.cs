using System.Text;
using System.Xml;
using System.Xml.Linq;
using KoopmanNet.Storage;

namespace KoopmanNet.Export;

/// <summary>An FMU's modelDescription.xml.</summary>
internal static class ModelDescription
{
    private const int StepsOfDefaultExperiment = 100;

    public static byte[] Bytes(FmuSources unit)
    {
        var root = new XElement(
            "fmiModelDescription",
            new XAttribute("fmiVersion", "2.0"),
            new XAttribute("generationTool", Producer.NameAndVersion),
            new XAttribute("modelName", unit.Code.Name),
            new XAttribute("guid", unit.Guid),
            new XAttribute(
                "description",
                $"A Koopman model with {ModelFormat.Word(unit.Code.Parts.Observables)} observables"
            ),
            new XAttribute("variableNamingConvention", "flat"),
            CoSimulation(unit),
            new XElement("LogCategories", Named("Category", "logStatusError")),
            new XElement(
                "DefaultExperiment",
                new XAttribute("startTime", 0),
                new XAttribute("stopTime", StepsOfDefaultExperiment * unit.Clock.SampleTime),
                new XAttribute("stepSize", unit.Clock.SampleTime)
            ),
            new XElement("ModelVariables", unit.Variables.Select(Real), unit.Switches.Select(Boolean)),
            Structure(unit)
        );

        using var bytes = new MemoryStream();
        var settings = new XmlWriterSettings
        {
            Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            Indent = true,
            NewLineChars = "\n",
        };
        using (var writer = XmlWriter.Create(bytes, settings))
        {
            // The standard spells the encoding in capitals, and .NET would not.
            writer.WriteProcessingInstruction("xml", "version=\"1.0\" encoding=\"UTF-8\"");
            root.WriteTo(writer);
        }
        return bytes.ToArray();
    }

    private static XElement CoSimulation(FmuSources unit) =>
        new(
            "CoSimulation",
            new XAttribute("modelIdentifier", unit.Code.Name),
            new XAttribute("canHandleVariableCommunicationStepSize", true),
            new XAttribute("canNotUseMemoryManagementFunctions", true),
            new XAttribute("canGetAndSetFMUstate", true),
            new XAttribute("canSerializeFMUstate", true),
            new XElement("SourceFiles", unit.Compiled.Select(file => Named("File", file)))
        );

    private static XElement Real(FmuVariable variable, int reference)
    {
        var start = new XAttribute("start", variable.Start);
        var (variability, type) = variable.Causality switch
        {
            Causality.Input => ("continuous", new XElement("Real", start)),
            Causality.Output => ("discrete", new XElement("Real")),
            _ => ("fixed", new XElement("Real", start)),
        };
        return Scalar(variable, reference, variability, type);
    }

    private static XElement Boolean(FmuSwitch parameter)
    {
        var variable = new FmuVariable(parameter.Name, Causality.Parameter, Start: 0, parameter.Description);
        return Scalar(variable, parameter.Reference, "fixed", new("Boolean", new XAttribute("start", false)));
    }

    private static XElement Scalar(FmuVariable variable, int reference, string variability, XElement type) =>
        Named(
            "ScalarVariable",
            variable.Name,
            new XAttribute("valueReference", reference),
            new XAttribute("causality", ModelFormat.Word(variable.Causality)),
            new XAttribute("variability", variability),
            variable.Description is null ? null : new XAttribute("description", variable.Description),
            type
        );

    /// <summary>
    /// An output depends at once on the inputs only with feedthrough, and at the start only on its own parameter.
    /// Variables are counted from 1 here.
    /// </summary>
    private static XElement Structure(FmuSources unit)
    {
        var layout = unit.Code.Layout;
        int[] outputs = [.. Enumerable.Range(1 + layout.Inputs, layout.Channels)];
        string directInputs = string.Join(' ', Enumerable.Range(1, layout.DirectInputs));
        int toOwnParameter = layout.Channels + layout.NewestRowOffset;
        return new(
            "ModelStructure",
            new XElement("Outputs", outputs.Select(index => Unknown(index, directInputs))),
            new XElement("InitialUnknowns", outputs.Select(index => Unknown(index, $"{index + toOwnParameter}")))
        );

        static XElement Unknown(int index, string dependencies) =>
            new("Unknown", new XAttribute("index", index), new XAttribute("dependencies", dependencies));
    }

    private static XElement Named(string element, string name, params object?[] content) =>
        new(element, new XAttribute("name", name), content);
}
