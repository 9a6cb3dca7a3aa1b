using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace SkGpu.Storage;

/// <summary>Passes text on, and keeps the CRC-32C of all of it but its white space, which editors and checkouts change.</summary>
internal sealed class ChecksumStream(Stream inner) : OneWayStream(inner, writes: true)
{
    /// <summary>Of what was written since it was last set to zero.</summary>
    public uint Checksum { get; set; }

    /// <summary>The checksum of some text, after text whose checksum was <paramref name="before"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static uint Of(ReadOnlySpan<byte> text, uint before = 0)
    {
        uint sum = ~before;
        foreach (Range range in text.SplitAny(" \t\r\n"u8))
        {
            ReadOnlySpan<byte> word = text[range];
            for (; word.Length >= sizeof(ulong); word = word[sizeof(ulong)..])
                sum = BitOperations.Crc32C(sum, BinaryPrimitives.ReadUInt64LittleEndian(word));
            foreach (byte last in word)
                sum = BitOperations.Crc32C(sum, last);
        }
        return ~sum;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        Checksum = Of(buffer, Checksum);
        Inner.Write(buffer);
    }

    public override void Flush() => Inner.Flush();
}
