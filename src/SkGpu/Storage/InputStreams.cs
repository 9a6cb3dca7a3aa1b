using System.Collections.Concurrent;

namespace SkGpu.Storage;

/// <summary>Opens a file, a pipe, or "-" for standard input. A look at a pipe takes nothing from its reader.</summary>
internal static class InputStreams
{
    private static readonly ConcurrentDictionary<string, Stream> PeekedPipes = new();

    public static string NameOf(string path) => path == "-" ? "standard input" : path;

    public static Stream Open(string path)
    {
        if (PeekedPipes.TryRemove(path, out Stream? pipe))
            return pipe;
        if (path == "-")
            return Console.OpenStandardInput();
        string file = FilePaths.ForOpening(path);
        return new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
    }

    /// <summary>The first bytes, with which the next <see cref="Open"/> of this path still begins.</summary>
    public static byte[] Peek(string path, int count)
    {
        Stream stream = Open(path);
        var head = new byte[count];
        Array.Resize(ref head, stream.ReadAtLeast(head, count, throwOnEndOfStream: false));
        if (stream.CanSeek)
            stream.Dispose();
        else
            PeekedPipes[path] = new FramedStream(head, stream);
        return head;
    }
}
