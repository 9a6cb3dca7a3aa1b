namespace SkGpu.Tables;

/// <summary>
/// A folder of tables, such as pandas, polars and Spark write with a folder <c>key=value</c> for each partition.
/// </summary>
internal static class DataFolder
{
    private const int DeepestFolder = 32;

    private static readonly string[] ParquetEndings = [".parquet", ".pq"];
    private static readonly string[] OtherEndings = [".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".npy", ".gz"];

    /// <summary>
    /// The tables in a folder and below it, or else the path itself. Parquet files, if any, are all that count.
    /// </summary>
    public static string[] Expand(string path, List<string>? notes = null)
    {
        if (path == "-" || !Directory.Exists(path))
            return [path];
        var depth = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = DeepestFolder,
            IgnoreInaccessible = false,
        };
        string[] files = [.. Directory.EnumerateFiles(path, "*", depth).Where(file => !IsHidden(Path.GetRelativePath(path, file)))
            .Order(StringComparer.Ordinal)];
        string[] With(string[] endings) =>
            Array.FindAll(files, file => endings.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase));
        string[] tables = With(ParquetEndings) is { Length: > 0 } parquet ? parquet : With(OtherEndings);
        if (tables.Length == 0)
        {
            throw new BadInputException(
                $"{path}: this folder has no file that ends in {Wording.List([.. ParquetEndings, .. OtherEndings])}.");
        }
        string[] others = [.. files.Except(tables).Select(file => Path.GetRelativePath(path, file))];
        notes?.Add($"{path}: {Wording.Count(tables.Length, "file")} " +
            $"read" + (others.Length > 0 ? $", and not {Wording.List(others)}." : "."));
        return tables;
    }

    /// <summary>The pairs that the folders just above a file are named by, outermost first. A folder may have several.</summary>
    public static (string Key, string Value)[] Keys(string path)
    {
        static bool IsPair(string text) => text.IndexOf('=') is > 0 and int sign && sign == text.LastIndexOf('=');
        static string Unescape(string text) => text == "__HIVE_DEFAULT_PARTITION__" ? "" : Uri.UnescapeDataString(text);
        return [.. Parts(path)[..^1].Reverse().Select(folder => IsPair(folder) ? [folder] : folder.Split(','))
            .TakeWhile(pairs => pairs.All(IsPair)).Reverse().SelectMany(pairs => pairs).Select(pair => pair.Split('='))
            .Select(pair => (Wording.Tidy(Unescape(pair[0])), Unescape(pair[1]))).DistinctBy(pair => pair.Item1)];
    }

    private static string[] Parts(string path) => path.Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar]);

    /// <summary>Such as Spark's _SUCCESS and checksums, and the lock of an open workbook.</summary>
    private static bool IsHidden(string relativePath) =>
        Parts(relativePath).Any(part => part is ['.', ..] or ['~', '$', ..] || (part is ['_', ..] && !part.Contains('=')));
}
