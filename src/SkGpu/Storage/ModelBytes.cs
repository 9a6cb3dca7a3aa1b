using System.IO.Compression;

namespace SkGpu.Storage;

/// <summary>Fetches a model's JSON from a file or a pipe, and unpacks it if it is gzip.</summary>
internal static class ModelBytes
{
    private const int HeadBytes = 1 << 12, MostBytes = int.MaxValue / 2;

    // Past both of these, gzip is taken for a compression bomb.
    private const long FreelyUnpackedBytes = 32 << 20, CompressionRatio = 250;

    /// <summary>Whether it starts as JSON does. A table does not.</summary>
    public static bool LooksLikeModel(string path)
    {
        if (path != "-" && !File.Exists(FilePaths.ForOpening(path)))
            return false;
        try
        {
            using var reader = new StreamReader(Unpacked(InputStreams.Peek(path, HeadBytes)));
            int first = reader.Read();
            while (first >= 0 && char.IsWhiteSpace((char)first))
                first = reader.Read();
            return first == '{';
        }
        catch (Exception error) when (error is InvalidDataException or UnauthorizedAccessException)
        {
            // The reader that is tried next says what is wrong.
            return false;
        }
    }

    /// <summary>Its refusals leave the file's name to the caller.</summary>
    public static byte[] Read(string path)
    {
        const string TooLarge = "the file is over 1 GB, which is too large for a model file.";
        string file = FilePaths.ForOpening(path);
        if (path != "-" && Directory.Exists(file))
            throw new BadInputException("this is a folder, not a model file.");
        if (path != "-" && !File.Exists(file))
            throw new BadInputException("there is no such file.");
        using Stream stream = InputStreams.Open(path);
        byte[] bytes = ReadAll(stream, MostBytes) ?? throw new BadInputException(TooLarge);
        if (!IsGzip(bytes))
            return bytes;

        long most = Math.Clamp(CompressionRatio * bytes.Length, FreelyUnpackedBytes, MostBytes);
        try
        {
            using Stream unpacked = Unpacked(bytes);
            return ReadAll(unpacked, most) ?? throw new BadInputException(most == MostBytes ? TooLarge
                : $"it unpacks to more than {CompressionRatio} times its size, as a compression bomb does. " +
                    "If you trust it, unpack it first.");
        }
        catch (InvalidDataException error)
        {
            throw new BadInputException("the gzip data is damaged or cut short.", error);
        }
    }

    private static bool IsGzip(byte[] bytes) => bytes is [0x1F, 0x8B, ..];

    private static Stream Unpacked(byte[] bytes) =>
        IsGzip(bytes) ? new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress) : new MemoryStream(bytes);

    /// <summary>Null if there are more than <paramref name="most"/> bytes.</summary>
    private static byte[]? ReadAll(Stream stream, long most)
    {
        long expected = stream.CanSeek ? stream.Length : 0;
        if (expected > most)
            return null;
        using var all = new MemoryStream((int)expected);
        var piece = new byte[1 << 16];
        for (int count; (count = stream.Read(piece)) > 0;)
        {
            if (all.Length + count > most)
                return null;
            all.Write(piece, 0, count);
        }
        return all.Length == all.Capacity ? all.GetBuffer() : all.ToArray();
    }
}
