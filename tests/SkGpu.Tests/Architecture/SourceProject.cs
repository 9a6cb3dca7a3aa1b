using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace SkGpu.Tests.Architecture;

/// <summary>One file's use of a type, or of a member of it, that <paramref name="Target"/> declares.</summary>
internal sealed record Reference(string File, string Type, string Target, bool IsMember);

/// <summary>
/// A project as the compiler reads it. The assembly would not do: namespaces do not follow folders, a class can span several,
/// and constants leave no trace in it.
/// </summary>
internal sealed class SourceProject
{
    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Net.Http; global using System.Threading; global using System.Threading.Tasks;
        """;

    // These come of a partial method whose body a source generator writes.
    private static readonly string[] MissingGeneratedBody = ["CS8795", "CS0165"];

    private readonly CSharpCompilation compilation;
    private readonly Lazy<Reference[]> references;

    /// <param name="name">The assembly's name, which lets it see its dependencies' internals.</param>
    /// <param name="files">Paths within the project, with forward slashes.</param>
    public SourceProject(string name, params (string Path, string Text)[] files)
    {
        Files = [.. files.Select(file => file.Path)];
        IEnumerable<SyntaxTree> trees = files
            .Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path))
            .Append(CSharpSyntaxTree.ParseText(ImplicitUsings));
        IEnumerable<MetadataReference> libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES"))
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) != name)
            .Select(path => MetadataReference.CreateFromFile(path));
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        compilation = CSharpCompilation.Create(name, trees, libraries, options);
        references = new(FindReferences);
    }

    /// <summary>Compiled once, for all the tests that read it.</summary>
    public static SourceProject Library { get; } = Read("src/SkGpu");

    public string[] Files { get; }

    /// <summary>The project in a folder of the checkout.</summary>
    public static SourceProject Read(string folder)
    {
        var checkout = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(checkout.FullName, "SkGpu.sln")))
            checkout = checkout.Parent;
        string root = Path.Combine(checkout.FullName, folder);
        IEnumerable<(string, string)> files =
            from path in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            let relative = Path.GetRelativePath(root, path).Replace('\\', '/')
            where relative.Split('/')[0] is not ("bin" or "obj")
            select (relative, File.ReadAllText(path));
        return new(Path.GetFileName(folder), [.. files]);
    }

    /// <summary>Every use that code makes of the project's own symbols. Comments do not count.</summary>
    public Reference[] References() => references.Value;

    private Reference[] FindReferences()
    {
        // A name that does not resolve would pass unseen.
        Assert.Empty(compilation.GetDiagnostics()
            .Where(problem => problem.Severity == DiagnosticSeverity.Error && !MissingGeneratedBody.Contains(problem.Id))
            .Select(problem => problem.ToString()));
        return [.. compilation.SyntaxTrees.SelectMany(ReferencesIn).Distinct()];
    }

    /// <summary>The files that name a type of another assembly, given with its namespace.</summary>
    public string[] FilesThatName(string fullName)
    {
        INamedTypeSymbol type = compilation.GetTypeByMetadataName(fullName);
        Assert.NotNull(type);
        bool Names(SyntaxTree tree) => tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            .Where(name => name.Identifier.Text == type.Name)
            .Any(name => compilation.GetSemanticModel(tree).GetSymbolInfo(name).Symbol?.ToString() == fullName);
        return [.. compilation.SyntaxTrees.Where(Names).Select(tree => tree.FilePath)];
    }

    private IEnumerable<Reference> ReferencesIn(SyntaxTree tree)
    {
        SemanticModel model = compilation.GetSemanticModel(tree);
        foreach (SyntaxNode node in tree.GetRoot().DescendantNodes())
        {
            ISymbol symbol = node switch
            {
                TypeDeclarationSyntax part => model.GetDeclaredSymbol(part),
                SimpleNameSyntax or BaseObjectCreationExpressionSyntax or ElementAccessExpressionSyntax or BinaryExpressionSyntax
                    => model.GetSymbolInfo(node).Symbol,
                _ => null,
            };
            if (symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol && Home(symbol) is { } target)
            {
                INamedTypeSymbol type = symbol as INamedTypeSymbol ?? symbol.ContainingType;
                yield return new(tree.FilePath, type.Name, target, IsMember: symbol is IPropertySymbol or IFieldSymbol);
            }
        }
    }

    /// <summary>The file that declares a symbol. Of a partial type's files, it is the one with the type's name.</summary>
    private static string Home(ISymbol symbol)
    {
        if (symbol.ContainingType is { IsTupleType: true } or { IsAnonymousType: true })
            return null;
        string[] files = [.. symbol.Locations.Where(place => place.IsInSource).Select(place => place.SourceTree.FilePath)];
        return Array.Find(files, file => Path.GetFileNameWithoutExtension(file) == symbol.Name)
            ?? files.Min(StringComparer.Ordinal);
    }
}
