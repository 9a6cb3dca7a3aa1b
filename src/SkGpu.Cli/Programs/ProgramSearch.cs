namespace SkGpu.Cli.Programs;

/// <summary>Finds a program as a shell does. .NET would look beside the tool and in the working folder before the PATH.</summary>
internal static class ProgramSearch
{
    private const string DefaultPath = "/usr/local/bin:/usr/bin:/bin";

    // Those that Windows can start with no file association.
    private static readonly string[] WindowsExtensions = [".com", ".exe", ".bat", ".cmd"];

    /// <summary>The name as it is, if no program has it. Starting it then tells why.</summary>
    public static string Find(string name)
    {
        string path = Environment.GetEnvironmentVariable("PATH") ?? DefaultPath;
        string? found = Candidates(name, path, OperatingSystem.IsWindows()).FirstOrDefault(IsProgram);
        return found is not null && OperatingSystem.IsWindows() ? Path.GetFullPath(found) : found ?? name;
    }

    /// <summary>In the order of trial. A bare name is sought on the PATH, and only then in the working folder.</summary>
    public static IEnumerable<string> Candidates(string name, string path, bool isWindows)
    {
        bool lacksExtension = isWindows && !WindowsExtensions.Any(end => name.EndsWith(end, StringComparison.OrdinalIgnoreCase));
        string[] names = lacksExtension ? [.. WindowsExtensions.Select(end => name + end)] : [name];
        if (name.AsSpan().ContainsAny(isWindows ? @"/\:" : "/"))
            return names;

        char separator = isWindows ? '\\' : '/';
        IEnumerable<string> folders = isWindows
            ? path.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(folder => folder.Trim('"'))
            : path.Split(':').Select(folder => folder == "" ? "." : folder);
        return folders.Append(".").SelectMany(folder => names.Select(file => folder.TrimEnd(separator) + separator + file));
    }

    private static bool IsProgram(string path) => File.Exists(path) && (!UnixProcess.IsSupported || UnixProcess.MayExecute(path));
}
