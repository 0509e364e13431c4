using KoopmanNet.Tests.Cli;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace KoopmanNet.Tests;

/// <summary>The folders of the core library are layers, and each uses only those before it.</summary>
public sealed class LayerTests : ToolFolder
{
    /// <summary>The first stands for the files that are in no folder.</summary>
    private static readonly string[] Layers = ["", "Numerics", "Data", "Storage", "Models", "Analysis", "Fitting"];

    private static readonly string Core = Path.Combine(Repository, "src", "KoopmanNet");

    private static readonly SyntaxTree[] Sources =
    [
        .. Directory
            .EnumerateFiles(Core, "*.cs", SearchOption.AllDirectories)
            .Where(path => FolderOf(path) is not ("bin" or "obj"))
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path)),
    ];

    [Fact]
    public void Every_folder_is_a_layer() =>
        Assert.Equal(Layers.Order(), Sources.Select(file => FolderOf(file.FilePath)).Distinct().Order());

    [Fact]
    public void No_layer_names_a_type_of_a_later_one()
    {
        var layersOfName = Sources
            .SelectMany(file => TopLevelTypes(file).Select(type => (type.Identifier.Text, Layer: LayerOf(file))))
            .ToLookup(entry => entry.Text, entry => entry.Layer);
        var compilation = CSharpCompilation.Create("Core", Sources);
        List<string> faults = [];
        foreach (var file in Sources)
        {
            // A member may share a type's name, so the compiler settles each suspect.
            var suspects = file.GetRoot()
                .DescendantNodes()
                .OfType<SimpleNameSyntax>()
                .Where(name => layersOfName[name.Identifier.Text].Any(layer => layer > LayerOf(file)));
            var meanings = compilation.GetSemanticModel(file);
            foreach (var name in suspects)
            {
                bool isLater =
                    meanings.GetSymbolInfo(name).Symbol is INamedTypeSymbol type
                    && type.DeclaringSyntaxReferences.Any(place => LayerOf(place.SyntaxTree) > LayerOf(file));
                if (isLater)
                    faults.Add($"{Path.GetRelativePath(Core, file.FilePath)} uses {name}");
            }
        }
        Assert.True(faults.Count == 0, string.Join('\n', faults.Distinct()));
    }

    /// <summary>Extension methods are used without their type's name, but not without its namespace.</summary>
    [Fact]
    public void No_layer_opens_the_namespace_of_a_later_one()
    {
        var faults =
            from file in Sources
            from directive in file.GetRoot().DescendantNodes().OfType<UsingDirectiveSyntax>()
            let opened = Array.FindIndex(Layers, layer => $"{directive.Name}" == $"KoopmanNet.{layer}")
            where opened > LayerOf(file)
            select $"{file.FilePath}: {directive}";
        Assert.Empty(faults);
    }

    [Fact]
    public void An_internal_type_is_in_the_namespace_of_its_layer()
    {
        var faults =
            from file in Sources
            where LayerOf(file) > 0
            from type in TopLevelTypes(file)
            where !type.Modifiers.Any(SyntaxKind.PublicKeyword)
            let space = ((BaseNamespaceDeclarationSyntax)type.Parent!).Name.ToString()
            where space != $"KoopmanNet.{FolderOf(file.FilePath)}"
            select $"{type.Identifier} is in {space}";
        Assert.True(!faults.Any(), string.Join('\n', faults));
    }

    private static IEnumerable<BaseTypeDeclarationSyntax> TopLevelTypes(SyntaxTree file) =>
        file.GetRoot()
            .DescendantNodes()
            .OfType<BaseTypeDeclarationSyntax>()
            .Where(type => type.Parent is BaseNamespaceDeclarationSyntax);

    private static int LayerOf(SyntaxTree file) => Array.IndexOf(Layers, FolderOf(file.FilePath));

    private static string FolderOf(string path) =>
        Path.GetRelativePath(Core, path).Split(Path.DirectorySeparatorChar) is [var folder, _, ..] ? folder : "";
}
