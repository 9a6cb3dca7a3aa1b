using System.IO.Hashing;
using System.Text;
using System.Text.Json;

namespace SkGpu.Cli.Shards;

/// <summary>
/// One shard's file: a line that names the format, the content, a <see cref="PartRecord"/> as JSON, and a last line with that
/// record's length and checksum. The record comes last so that the content can be streamed.
/// </summary>
internal sealed record Part(string Path, PartRecord Record)
{
    private const int LastLineLength = 1 + 8 + 1 + 32 + 1, LongestRecord = 1 << 24, Piece = 1 << 20;

    public static ReadOnlySpan<byte> FirstLine => "skgpu part 1\n"u8;

    public static string PathOf(string output, int index, int count) => $"{output}.part-{index}-of-{count}";

    /// <summary>The inverse of <see cref="PathOf"/>, for the names of files in one folder. Null for any other name.</summary>
    public static ShardPlace? PlaceOf(string outputName, string name) =>
        name.Split('-') is [.., var left, "of", var right] && ShardPlace.Whole(left) is { } index
        && ShardPlace.Whole(right) is { } count and <= ShardPlace.MostShards
        && index < count && name == PathOf(outputName, index, count) ? new(index, count) : null;

    public static string Hex(XxHash128 hash) => Convert.ToHexStringLower(hash.GetCurrentHash());

    public static byte[] LastLine(byte[] record) =>
        Encoding.ASCII.GetBytes($"\n{record.Length:D8} {Convert.ToHexStringLower(XxHash128.Hash(record))}\n");

    /// <summary>Reads and checks all but the content.</summary>
    public static Part Open(string path)
    {
        using FileStream file = OpenFile(path);
        byte[] first = ReadAt(file, 0, (int)Math.Min(FirstLine.Length, file.Length));
        if (!FirstLine.StartsWith(first))
        {
            bool isLater = first.AsSpan().StartsWith(FirstLine[..^2]) && first[FirstLine.Length - 2] > FirstLine[^2];
            throw new BadInputException(isLater
                ? $"{path} is a part from a later release of SkGpu."
                : $"{path} is not a part, or it was changed by an editor or by a transfer as text.");
        }

        long room = file.Length - FirstLine.Length - LastLineLength;
        byte[] last = room < 0 ? [] : ReadAt(file, file.Length - LastLineLength, LastLineLength);
        if (room < 0 || ShardPlace.Whole(Encoding.Latin1.GetString(last, 1, 8)) is not { } length
            || length > Math.Min(room, LongestRecord) || last[0] != '\n' || last[9] != ' ')
        {
            throw new BadInputException($"{path} is cut short, or its end was changed.");
        }
        byte[] json = ReadAt(file, FirstLine.Length + room - length, length);
        return last.AsSpan().SequenceEqual(LastLine(json)) && Parse(json) is { Rows: >= 0, Results: >= 0 } record
            && record.Bytes == room - length ? new(path, record) : throw Damaged(path);
    }

    /// <summary>Hands over the content piece by piece, and throws at the end if it does not match its checksum.</summary>
    public void Read(Action<ReadOnlySpan<byte>>? take, CancellationToken cancellation)
    {
        using Stream content = OpenContent();
        var hash = new XxHash128();
        var piece = new byte[Math.Clamp(Record.Bytes, 1, Piece)];
        for (int count; (count = content.Read(piece)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            hash.Append(piece.AsSpan(0, count));
            take?.Invoke(piece.AsSpan(0, count));
        }
        if (Hex(hash) != Record.Checksum)
            throw Damaged(Path);
    }

    /// <summary>The content as a stream that can seek, once it has been found to match its checksum.</summary>
    public Stream OpenChecked(CancellationToken cancellation)
    {
        Read(null, cancellation);
        return OpenContent();
    }

    public BadInputException Inconsistent() =>
        new($"{Path} is damaged: it does not hold what its record says. Run its shard again.");

    private static BadInputException Damaged(string path) => new($"{path} is damaged: it does not match its checksum.");

    private static FileStream OpenFile(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);

    private static byte[] ReadAt(FileStream file, long position, int count)
    {
        var bytes = new byte[count];
        file.Position = position;
        file.ReadExactly(bytes);
        return bytes;
    }

    private static PartRecord? Parse(byte[] json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, PartJson.Default.PartRecord);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private StreamWindow OpenContent() => new(OpenFile(Path), FirstLine.Length, Record.Bytes);
}
