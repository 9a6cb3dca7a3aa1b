using System.Buffers.Binary;
using System.Text;

namespace SkGpu.Tables;

/// <summary>
/// Finds the durations in the Arrow schema that pandas and polars keep in a footer, since Parquet has no type for them.
/// The schema is a FlatBuffers message; its field numbers are those of Arrow's Message.fbs and Schema.fbs.
/// </summary>
internal sealed class ArrowSchema
{
    private const int MessageHeader = 2, SchemaFields = 1, FieldName = 0, FieldTypeKind = 2, FieldType = 3, DurationUnit = 0;
    private const int DurationKind = 18, Milliseconds = 1;

    private readonly byte[] bytes;

    private ArrowSchema(byte[] bytes) => this.bytes = bytes;

    /// <summary>The ticks in a second, for each column of durations.</summary>
    public static Dictionary<string, long> Durations(IReadOnlyDictionary<string, string> footer) =>
        footer.TryGetValue("ARROW:schema", out string? text) ? new ArrowSchema(Convert.FromBase64String(text)).Durations() : [];

    private Dictionary<string, long> Durations()
    {
        // The message follows its length, and since Arrow 0.15 a marker before that.
        int message = Follow(Int32(0) == -1 ? 8 : 4);
        int fields = Follow(Slot(Follow(Slot(message, MessageHeader)), SchemaFields));
        Dictionary<string, long> durations = [];
        for (int i = 0; i < Math.Min(Int32(fields), Limits.Columns); i++)
        {
            int field = Follow(fields + 4 + 4 * i);
            if (Slot(field, FieldTypeKind) is not (> 0 and int kind) || bytes[kind] != DurationKind)
                continue;
            int name = Follow(Slot(field, FieldName));
            int unit = Slot(Follow(Slot(field, FieldType)), DurationUnit) is > 0 and int slot ? Int16(slot) : Milliseconds;
            durations[Encoding.UTF8.GetString(bytes, name + 4, Int32(name))] = (long)Math.Pow(1000, Math.Clamp(unit, 0, 3));
        }
        return durations;
    }

    /// <summary>Where a table has a field, or 0 if it has the default.</summary>
    private int Slot(int table, int field)
    {
        int directory = table - Int32(table), entry = 4 + 2 * field;
        return entry < Int16(directory) && Int16(directory + entry) is > 0 and int offset ? table + offset : 0;
    }

    private int Follow(int at) => at + Int32(at);

    private int Int32(int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at));

    private int Int16(int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at));
}
