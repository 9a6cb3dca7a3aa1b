using System.Buffers;
using System.Buffers.Binary;
using System.Text.Json;

namespace SkGpu.Cli.Engine;

/// <summary>
/// What goes either way: a mark, the length of a JSON header, the request's number, the header, and the bytes of each array
/// that the header lists with its length.
/// </summary>
internal sealed class Message(long id) : IDisposable
{
    private const int PrefixLength = 16;

    private static ReadOnlySpan<byte> Mark => "SKGP"u8;

    public long Id => id;

    /// <summary>The header of a message that was read.</summary>
    public JsonElement Header { get; private init; }

    /// <summary>The header of one to be written.</summary>
    public Dictionary<string, object?> Fields { get; } = [];

    public OrderedDictionary<string, Block> Arrays { get; } = [];

    /// <summary>Null at the end of the stream.</summary>
    public static Message? Read(Stream stream)
    {
        try
        {
            Span<byte> prefix = stackalloc byte[PrefixLength];
            stream.ReadExactly(prefix[..Mark.Length]);
            if (!prefix.StartsWith(Mark))
                throw new BadInputException("This is no request. The engine serves the Python package, and is not run by hand.");
            stream.ReadExactly(prefix[Mark.Length..]);
            var header = new byte[BinaryPrimitives.ReadUInt32LittleEndian(prefix[4..])];
            stream.ReadExactly(header);
            var message = new Message(BinaryPrimitives.ReadInt64LittleEndian(prefix[8..])) { Header = JsonElement.Parse(header) };
            foreach (JsonProperty array in message.Header.GetProperty("arrays").EnumerateObject())
                (message.Arrays[array.Name] = new(array.Value.GetInt64())).ReadFrom(stream);
            return message;
        }
        catch (EndOfStreamException)
        {
            return null;
        }
    }

    /// <summary>Adds an array for the caller to fill.</summary>
    public Span<double> Add(string name, long count) => (Arrays[name] = new(count * sizeof(double))).Numbers;

    /// <summary>All that comes before the arrays.</summary>
    public byte[] Opening()
    {
        var header = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(header))
        {
            Fields["arrays"] = Arrays.ToDictionary(array => array.Key, array => array.Value.Length);
            ResultJson.Write(json, Fields);
        }
        byte[] opening = [.. Mark, .. new byte[PrefixLength - Mark.Length], .. header.WrittenSpan];
        BinaryPrimitives.WriteInt32LittleEndian(opening.AsSpan(4), header.WrittenCount);
        BinaryPrimitives.WriteInt64LittleEndian(opening.AsSpan(8), id);
        return opening;
    }

    public void Dispose()
    {
        foreach (Block block in Arrays.Values)
            block.Dispose();
        Arrays.Clear();
    }
}
