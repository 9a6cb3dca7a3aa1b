using System.Globalization;
using System.Text.RegularExpressions;

namespace SkGpu.Storage;

/// <summary>
/// Finds the file that the system means by a name. .NET strikes out "folder/.." as text, which leads to another file where that
/// folder is a link.
/// </summary>
internal static partial class FilePaths
{
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The full path with every symbolic link followed, so that two names of one file compare equal.</summary>
    public static string Resolve(string path) => Follow(path, stopsAtDescriptor: false);

    /// <summary>The same, but /dev/stdout and its like end at the descriptor, and not at the file that it has open.</summary>
    public static string ResolveForWriting(string path) => Follow(path, stopsAtDescriptor: true);

    /// <summary>The name as it is, unless .NET would take it for another file than the system does.</summary>
    public static string ForOpening(string path)
    {
        if (!path.Split(Separators).Contains(".."))
            return path;
        string meant = ResolveForWriting(path);
        return meant == ResolveForWriting(Path.GetFullPath(path)) ? path : meant;
    }

    /// <summary>Whether a resolved path is an open descriptor, of this process or of another.</summary>
    public static bool IsDescriptor(string resolved) => DescriptorPath().IsMatch(resolved);

    /// <summary>The number, if a resolved path is a descriptor of this process.</summary>
    public static int? OwnDescriptor(string resolved)
    {
        Match match = DescriptorPath().Match(resolved);
        Group process = match.Groups["process"];
        bool isOwn = match.Success && (!process.Success || process.Value == new FileInfo("/proc/self").LinkTarget);
        return isOwn ? int.Parse(match.Groups["number"].ValueSpan, CultureInfo.InvariantCulture) : null;
    }

    /// <summary>Whether it is a device, a pipe or a descriptor, which a rename would replace with a plain file.</summary>
    public static bool IsSpecial(string path)
    {
        string target = ResolveForWriting(path);
        if (IsDescriptor(target) || target.StartsWith(@"\\.\", StringComparison.Ordinal))
            return true;
        if (!File.Exists(target) || OperatingSystem.IsWindows())
            return false;
        if (Posix.Status(target) is { } status)
            return !status.IsRegular;

        // With no statx, an empty file may be either. Writing it in place loses nothing.
        return new FileInfo(target).Length == 0;
    }

    /// <summary>Whether writing one would change the other. A terminal or a pipe may be both read and written.</summary>
    public static bool AreOneFile(string first, string second)
    {
        string left = Resolve(first);
        string right = Resolve(second);
        if (!OperatingSystem.IsLinux())
            return string.Equals(left, right, StringComparison.OrdinalIgnoreCase) && !IsSpecial(left);
        return Posix.Status(left) is { } status ? status.IsRegular && status == Posix.Status(right) : left == right;
    }

    private static string Follow(string path, bool stopsAtDescriptor)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new BadInputException("A file name is empty.");
        if (path.Contains('\0'))
            throw new BadInputException("A file name holds a zero byte.");

        // Windows itself strikes out "folder/..".
        string whole = OperatingSystem.IsWindows() || Path.IsPathRooted(path) ? path
            : Path.Combine(Environment.CurrentDirectory, path);
        var ahead = new Stack<string>();
        string reached = Enter(OperatingSystem.IsWindows() ? Path.GetFullPath(whole) : whole, "", ahead);
        int links = 0;
        while (ahead.TryPop(out string? name))
        {
            if (name == "..")
            {
                reached = Path.GetDirectoryName(reached) ?? reached;
                continue;
            }
            string next = Path.Join(reached, name);
            bool isEnd = stopsAtDescriptor && ahead.Count == 0 && IsDescriptor(next);
            if (isEnd || LinkTarget(next) is not { } linked)
                reached = next;
            else if (++links <= MostLinks)
                reached = Enter(linked, reached, ahead);
            else
                throw new BadInputException($"{path}: its symbolic links go round in a circle.");
        }
        return reached;
    }

    /// <summary>Puts a path's names ahead, and returns the folder from which they start.</summary>
    private static string Enter(string path, string folder, Stack<string> ahead)
    {
        string root = Path.GetPathRoot(path) ?? "";
        string[] names = path[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries);
        foreach (string name in names.Where(name => name != ".").Reverse())
            ahead.Push(name);
        return root == "" ? folder : root;
    }

    private static string? LinkTarget(string path)
    {
        try
        {
            return new FileInfo(path).LinkTarget;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Opening the file will say what is wrong with it.
            return null;
        }
    }

    [GeneratedRegex(@"^/(dev|proc/(?<process>[0-9]+)(/task/[0-9]+)?)/fd/(?<number>[0-9]{1,9})$")]
    private static partial Regex DescriptorPath();
}
