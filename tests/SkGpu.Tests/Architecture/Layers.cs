namespace SkGpu.Tests.Architecture;

/// <summary>
/// An order of folders, in rows from the top down. A folder may name those in lower rows, and those in its own row if that makes
/// no cycle. A subfolder counts as its parent, unless it is listed. The project's root is the folder ".".
/// </summary>
/// <param name="rows">Each has the names of its folders, with spaces between.</param>
internal sealed class Layers(params string[] rows)
{
    private readonly Dictionary<string, int> depths = rows
        .SelectMany((row, depth) => row.Split(' ').Select(folder => (folder, depth)))
        .ToDictionary();

    /// <summary>Each reference that breaks the order, as "file -> type (folder)".</summary>
    public string[] Faults(SourceProject project)
    {
        string[] strays = [.. project.Files.Where(file => FolderOf(file) is null)];
        if (strays.Length > 0)
            return [.. strays.Select(file => $"{file} is in no layer")];

        Reference[] references = project.References();
        ILookup<string, string> neighbours = references
            .Select(reference => (From: FolderOf(reference.File), To: FolderOf(reference.Target)))
            .Where(edge => depths[edge.From] == depths[edge.To])
            .Distinct()
            .ToLookup(edge => edge.From, edge => edge.To);
        IEnumerable<string> faults =
            from reference in references
            let user = FolderOf(reference.File)
            let used = FolderOf(reference.Target)
            where user != used && (depths[used] < depths[user] || Reaches(neighbours, used, user, []))
            select $"{reference.File} -> {reference.Type} ({used})";
        return [.. faults.Distinct().Order(StringComparer.Ordinal)];
    }

    private static bool Reaches(ILookup<string, string> neighbours, string from, string to, HashSet<string> seen) =>
        from == to || (seen.Add(from) && neighbours[from].Any(next => Reaches(neighbours, next, to, seen)));

    private string FolderOf(string file)
    {
        string path = file.Contains('/') ? file : $"./{file}";
        return depths.Keys
            .Where(folder => path.StartsWith($"{folder}/", StringComparison.Ordinal))
            .MaxBy(folder => folder.Length);
    }
}
