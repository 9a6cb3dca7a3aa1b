using System.Buffers;
using System.Runtime.InteropServices;

namespace SkGpu.Cli.Engine;

/// <summary>The bytes of one array in a message: doubles, or a model file. Disposing it frees its memory for another.</summary>
internal sealed class Block : IDisposable
{
    // Touching new memory costs more than the pipe does. The pool is bounded, since an idle engine never collects.
    private const int MostPooled = 1 << 23, PieceLength = 1 << 24;

    private static readonly ArrayPool<double> Pool = ArrayPool<double>.Create(MostPooled, maxArraysPerBucket: 3);

    private readonly double[] store;

    public Block(long bytes)
    {
        long count = (bytes + sizeof(double) - 1) / sizeof(double);
        if (count > Array.MaxLength)
            throw new BadInputException($"An array would hold {count:N0} numbers, which is too many. Do the job in parts.");
        (store, Length) = (Pool.Rent((int)count), bytes);
    }

    /// <summary>In bytes.</summary>
    public long Length { get; }

    /// <summary>Whether its memory is left to the collector.</summary>
    public bool IsLarge => store.Length > MostPooled;

    public Span<double> Numbers => store.AsSpan(0, (int)(Length / sizeof(double)));

    public Span<byte> Bytes => MemoryMarshal.AsBytes(store.AsSpan())[..(int)Length];

    public void ReadFrom(Stream stream)
    {
        for (long at = 0; at < Length; at += PieceLength)
            stream.ReadExactly(Piece(at));
    }

    public void WriteTo(Stream stream)
    {
        for (long at = 0; at < Length; at += PieceLength)
            stream.Write(Piece(at));
    }

    public void Dispose() => Pool.Return(store);

    /// <summary>A span holds at most 2 GB, and an array of doubles may hold more.</summary>
    private Span<byte> Piece(long at)
    {
        int first = (int)(at / sizeof(double));
        Span<double> numbers = store.AsSpan(first, Math.Min(store.Length - first, PieceLength / sizeof(double)));
        return MemoryMarshal.AsBytes(numbers)[..(int)Math.Min(PieceLength, Length - at)];
    }
}
