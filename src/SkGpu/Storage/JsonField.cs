using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using static System.FormattableString;

namespace SkGpu.Storage;

/// <summary>A JSON value that knows where it stands, so that a wrong one is refused by its path.</summary>
internal sealed class JsonField(JsonElement element, JsonField? parent = null, string? name = null, int index = 0)
{
    public string Path => parent is null ? "" : name is null ? $"{parent.Path}[{index}]" : $"{parent.Path}.{name}".TrimStart('.');

    public bool IsNull => element.ValueKind == JsonValueKind.Null;

    public JsonField this[string field] => Optional(field) ?? throw new JsonField(default, this, field).Wrong("is missing");

    public JsonField? Optional(string field) =>
        element.ValueKind != JsonValueKind.Object ? throw Wrong("should be an object")
        : element.TryGetProperty(field, out JsonElement value) && value.ValueKind != JsonValueKind.Null
            ? new(value, this, field) : null;

    public double Number(double lower = -double.MaxValue, double upper = double.MaxValue)
    {
        if (element.ValueKind != JsonValueKind.Number || !element.TryGetDouble(out double value) || !double.IsFinite(value))
            throw Wrong("should be a finite number");
        return value >= lower && value <= upper ? value : throw Wrong(Invariant($"is {value}, which is out of range"));
    }

    public double Positive() => Number(lower: double.Epsilon);

    public long Integer(long lower = long.MinValue, long upper = long.MaxValue) =>
        element.ValueKind == JsonValueKind.Number && element.TryGetDecimal(out decimal value) && decimal.IsInteger(value) &&
        value >= lower && value <= upper
            ? (long)value
            : throw Wrong($"should be a whole number from {lower} to {upper}");

    public int Count(int lower = 0) => (int)Integer(lower, int.MaxValue);

    public bool Boolean() => element.ValueKind is JsonValueKind.True or JsonValueKind.False
        ? element.GetBoolean()
        : throw Wrong("should be true or false");

    public string Text()
    {
        try
        {
            return element.GetString() ?? throw Wrong("should be text");
        }
        catch (InvalidOperationException)
        {
            throw Wrong("should be text");
        }
    }

    public T Choice<T>()
        where T : struct, Enum => (T)Choice(typeof(T));

    public Enum Choice(Type type) =>
        Names.Parse(type, Text()) ?? throw Wrong($"should be one of {string.Join(", ", Names.All(type))}");

    public T[] Items<T>(Func<JsonField, T> read, long? length = null)
    {
        if (element.ValueKind != JsonValueKind.Array || element.GetArrayLength() != (length ?? element.GetArrayLength()))
            throw Wrong(length is null ? "should be a list" : $"should be a list of {length}");
        var items = new T[element.GetArrayLength()];
        int at = 0;
        foreach (JsonElement item in element.EnumerateArray())
            items[at] = read(new(item, this, null, at++));
        return items;
    }

    public double[] Numbers(long? length = null, double bound = double.MaxValue) => Numbers(length, -bound, bound);

    /// <summary>A list, or one of <see cref="PackedLists"/>.</summary>
    public double[] Numbers(long? length, double lower, double upper) =>
        element.ValueKind == JsonValueKind.String
            ? Packed(length, lower, upper)
            : Items(item => item.Number(lower, upper), length);

    public int[] PackedIntegers(long? length, int lower, int upper) => Packed(length, lower, upper);

    public string[] Texts(int? length = null) => Items(item => item.Text(), length);

    /// <summary>Of its text in the file.</summary>
    public uint Checksum() => ChecksumStream.Of(JsonMarshal.GetRawUtf8Value(element));

    public BadInputException Wrong(string problem) =>
        new($"the model file is damaged: {(parent is null ? "its content" : $"'{Path}'")} {problem}.");

    private T[] Packed<T>(long? length, T lower, T upper)
        where T : unmanaged, INumber<T>
    {
        T[]? values = PackedLists.Unpack<T>(element);
        if (values is null || values.Length != (length ?? values.Length))
            throw Wrong(length is null ? "should be a list" : $"should be a list of {length}");
        for (int at = 0; at < values.Length; at++)
        {
            if (!(values[at] >= lower && values[at] <= upper))
                throw new JsonField(default, this, null, at).Wrong(Invariant($"is {values[at]}, which is out of range"));
        }
        return values;
    }
}
