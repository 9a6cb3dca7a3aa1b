using System.Reflection;
using System.Text.Json;

namespace SkGpu.Cli.Engine;

/// <summary>Reads a library argument from JSON. A record of options is an object of its properties, in snake case.</summary>
internal static class OptionJson
{
    /// <param name="value">The JSON.</param>
    /// <param name="name">What a refusal calls it.</param>
    public static T Read<T>(JsonElement value, string name) => (T)Read(value, typeof(T), name);

    /// <summary>The default, where the field is absent or null.</summary>
    public static T? Field<T>(JsonElement owner, string name) =>
        owner.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null
            ? Read<T>(value, name)
            : default;

    private static object Read(JsonElement value, Type declared, string name)
    {
        Type type = Nullable.GetUnderlyingType(declared) ?? declared;
        BadInputException Wrong(string wanted) => new($"{name} is {value.GetRawText()}; it must be {wanted}.");
        string? text = value.ValueKind == JsonValueKind.String ? value.GetString() : null;
        double? number = value.ValueKind == JsonValueKind.Number ? value.GetDouble() : null;
        long Whole(long most) => number is { } given && value.TryGetDecimal(out decimal exact) &&
            double.IsInteger(given) && Math.Abs(exact) <= most ? (long)exact : throw Wrong($"a whole number up to {most:N0}");
        return type switch
        {
            { IsEnum: true } => Names.Parse(type, text?.Replace('_', '-'))
                ?? throw Wrong($"one of {string.Join(", ", Names.All(type))}"),
            _ when type == typeof(string) => text ?? throw Wrong("text"),
            _ when type == typeof(bool) =>
                value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.GetBoolean() : throw Wrong("True or False"),
            _ when type == typeof(int) => (int)Whole(int.MaxValue),
            _ when type == typeof(long) => Whole(long.MaxValue),
            _ when type == typeof(double) => number ?? throw Wrong("a number"),
            _ when type == typeof(Constraint) => Constraint.Parse(text ?? throw Wrong("text, such as 'sl >= 0.8'")),
            _ when type == typeof(Goal) => Field<string>(value, "maximize") is { } highest ? Goal.Maximize(highest)
                : Goal.Minimize(Field<string>(value, "minimize") ?? throw Wrong("the name of a response")),
            _ when type == typeof(UncertainInput) => text is null ? ReadUncertain(value) : UncertainInput.Parse(text),
            _ when type == typeof(IReadOnlyDictionary<string, double>) =>
                value.EnumerateObject().ToDictionary(field => field.Name, field => Read<double>(field.Value, field.Name)),
            _ when type == typeof(IReadOnlyDictionary<string, Direction>) => value.ValueKind == JsonValueKind.Object
                ? value.EnumerateObject().ToDictionary(field => field.Name, field => Read<Direction>(field.Value, field.Name))
                : throw Wrong("a dictionary, such as {'load': 'up'}"),
            _ when type == typeof(Threshold) => new Threshold(Field<double>(value, "value"), Field<string>(value, "response")),
            _ when type == typeof(InputKind) => KindJson.Read(value),
            _ when type == typeof(InputRange) => KindJson.ReadRange(value),
            { IsArray: true } => ReadList(value, type.GetElementType()!, name),
            { IsGenericType: true } => ReadList(value, type.GenericTypeArguments[0], name),
            _ => value.ValueKind == JsonValueKind.Object ? ReadRecord(value, type) : throw Wrong("a dictionary"),
        };
    }

    private static UncertainInput ReadUncertain(JsonElement law) =>
        Field<IReadOnlyDictionary<string, double>>(law, "weights") is { } weights
            ? UncertainInput.Weighted(Field<string>(law, "name")!, weights)
            : UncertainInput.FromDraws(Field<string[]>(law, "names")!, Field<double[]>(law, "rows"));

    /// <summary>One value stands for a list of one.</summary>
    private static Array ReadList(JsonElement value, Type itemType, string name)
    {
        JsonElement[] items = value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];
        var list = Array.CreateInstance(itemType, items.Length);
        for (int i = 0; i < items.Length; i++)
            list.SetValue(Read(items[i], itemType, name), i);
        return list;
    }

    /// <summary>A field that is null keeps the library's default.</summary>
    private static object ReadRecord(JsonElement fields, Type type)
    {
        object record = Activator.CreateInstance(type)!;
        Dictionary<string, PropertyInfo> properties = type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.CanWrite).ToDictionary(ResultJson.NameOf);
        foreach (JsonProperty field in fields.EnumerateObject())
        {
            PropertyInfo property = properties.GetValueOrDefault(field.Name)
                ?? throw new BadInputException($"'{field.Name}' is not an option here.");
            if (field.Value.ValueKind != JsonValueKind.Null)
                property.SetValue(record, Read(field.Value, property.PropertyType, field.Name));
        }
        return record;
    }
}
