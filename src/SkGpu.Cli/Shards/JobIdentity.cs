using System.CommandLine.Parsing;
using System.IO.Hashing;
using System.Reflection;
using System.Text;

namespace SkGpu.Cli.Shards;

/// <summary>All that decides a job's result. Files count by what they hold, so they may be moved or named differently.</summary>
/// <param name="Digest">Equal for all the shards of one job.</param>
/// <param name="Command">The same for people to read.</param>
internal sealed record JobIdentity(string Digest, string Command)
{
    private const int SampleBytes = 1 << 16, Samples = 64;

    /// <summary>A table of points up to this size is hashed whole. Every shard would have to read all of a larger one.</summary>
    private const long LargestHashedWhole = 16 << 20;

    private static readonly string[] WithoutEffect = ["--shard", "--output", "--json", "--threads", "--device"];

    /// <param name="command">The parsed command line.</param>
    /// <param name="read">The files that every shard reads whole.</param>
    /// <param name="shared">The file of which a shard reads its share, if there is one.</param>
    public static JobIdentity Of(CommandResult command, IReadOnlyList<string> read, string? shared)
    {
        string[] options = [.. command.Children.OfType<OptionResult>()
            .Where(given => !given.Implicit && !WithoutEffect.Contains(given.Option.Name))
            .OrderBy(given => given.Option.Name, StringComparer.Ordinal)
            .SelectMany(given => given.Tokens.Select(token => token.Value).Prepend(given.Option.Name))];
        string[] files = shared is null ? [.. read] : [.. read, shared];
        string? version =
            typeof(JobIdentity).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion;
        string?[] facts =
            [version, command.Command.Name, .. options, .. files.Select((path, i) => Fingerprint(path, i < read.Count))];
        return new(Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(string.Join('\0', facts)))),
            string.Join(' ', [command.Command.Name, .. files, .. options]));
    }

    private static string Fingerprint(string path, bool isReadWhole)
    {
        path = Storage.FilePaths.ForOpening(path);
        if (Directory.Exists(path))
            throw new BadInputException($"{path}: this is a folder. Give the name of a file.");
        if (path != "-" && !File.Exists(path))
            throw new BadInputException($"{path}: there is no such file.");
        using FileStream? file = path == "-" ? null
            : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
        string name = file is null ? "standard input" : path;
        if (file is not { CanSeek: true })
            throw new BadInputException($"{name}: shards cannot share a pipe. Save it in a file.");

        var hash = new XxHash128();
        if (isReadWhole || file.Length <= LargestHashedWhole)
        {
            hash.Append(file);
            return $"{hash.GetCurrentHashAsUInt128()}";
        }
        var sample = new byte[SampleBytes];
        for (int i = 0; i < Samples; i++)
        {
            file.Position = (file.Length - SampleBytes) * i / (Samples - 1);
            file.ReadExactly(sample);
            hash.Append(sample);
        }

        // File systems differ in the fractions of a second that they keep.
        long changed = File.GetLastWriteTimeUtc(file.SafeFileHandle).Ticks / TimeSpan.TicksPerSecond;
        return $"{hash.GetCurrentHashAsUInt128()} {file.Length} {changed}";
    }
}
