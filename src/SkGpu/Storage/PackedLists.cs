using System.Runtime.InteropServices;
using System.Text.Json;

namespace SkGpu.Storage;

/// <summary>Long lists of numbers as the base64 of their little-endian bytes, which is read far faster than digits.</summary>
internal static class PackedLists
{
    private const int SegmentBytes = 3 << 16;

    public static void WriteNumbers(this Utf8JsonWriter json, string name, double[] values, bool isPacked)
    {
        if (isPacked)
            json.WritePacked(name, values);
        else
            json.WriteNumbers(name, values);
    }

    public static void WritePacked<T>(this Utf8JsonWriter json, string name, T[] values)
        where T : unmanaged
    {
        json.WritePropertyName(name);
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        for (; bytes.Length > SegmentBytes; bytes = bytes[SegmentBytes..])
        {
            json.WriteBase64StringSegment(bytes[..SegmentBytes], isFinalSegment: false);
            json.Flush();
        }
        json.WriteBase64StringSegment(bytes, isFinalSegment: true);
    }

    /// <summary>Null unless it is the base64 of a whole number of values.</summary>
    public static T[]? Unpack<T>(JsonElement element)
        where T : unmanaged =>
        element.ValueKind == JsonValueKind.String && element.TryGetBytesFromBase64(out byte[]? bytes)
            && bytes.Length % Marshal.SizeOf<T>() == 0
            ? MemoryMarshal.Cast<byte, T>(bytes).ToArray()
            : null;
}
