using System.Reflection;
using System.Text.Json;

namespace SkGpu.Storage;

/// <summary>
/// A model's <c>options</c>. There is a field for every public property of <see cref="FitOptions"/>, named after it, so a new
/// option cannot be left out of a file, or of a fit that is merged from shards.
/// </summary>
internal static class OptionFields
{
    private static readonly PropertyInfo[] Properties = typeof(FitOptions)
        .GetProperties(BindingFlags.Public | BindingFlags.Instance);

    // Every file has these. Any other that is absent takes its default.
    private static readonly string[] Required =
        ["correlation", "trend", "noise", "warp", "reml", "logResponse", "starts", "seed"];

    public static void Write(Utf8JsonWriter json, FitOptions options)
    {
        foreach (PropertyInfo property in Properties)
        {
            if (property.GetValue(options) is { } value)
                Write(json, FieldOf(property), value);
        }
    }

    /// <param name="fields">The object in the file.</param>
    /// <param name="basis">Stands in for the trend functions that the file can only name.</param>
    public static FitOptions Read(JsonField fields, TrendBasis? basis)
    {
        var options = new FitOptions();
        foreach (PropertyInfo property in Properties)
        {
            string name = FieldOf(property);
            if ((Required.Contains(name) ? fields[name] : fields.Optional(name)) is { } field)
            {
                property.SetValue(options,
                    Read(field, Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType, basis));
            }
        }
        return options;
    }

    private static string FieldOf(PropertyInfo property) => JsonNamingPolicy.CamelCase.ConvertName(property.Name);

    private static void Write(Utf8JsonWriter json, string name, object value)
    {
        switch (value)
        {
            case Enum choice: json.WriteString(name, Names.Of(choice)); break;
            case bool flag: json.WriteBoolean(name, flag); break;
            case int count: json.WriteNumber(name, count); break;
            case long whole: json.WriteNumber(name, whole); break;
            case double number: json.WriteNumber(name, number); break;
            case IReadOnlyList<double> numbers: json.WriteNumbers(name, numbers); break;
            case TrendBasis basis: json.WriteStrings(name, basis.Names); break;
            case string text:
                json.WriteString(name, text);
                break;
            case IReadOnlyDictionary<string, Direction> directions:
                json.WriteObjects(name, directions, each =>
                {
                    json.WriteString("input", each.Key);
                    json.WriteString("direction", Names.Of(each.Value));
                });
                break;
            default: throw new InvalidOperationException($"A model file has no form for the option '{name}'.");
        }
    }

    private static object Read(JsonField field, Type type, TrendBasis? basis) => type switch
    {
        { IsEnum: true } => field.Choice(type),
        _ when type == typeof(bool) => field.Boolean(),
        _ when type == typeof(int) => field.Count(),
        _ when type == typeof(long) => field.Integer(),
        _ when type == typeof(double) => field.Number(),
        _ when type == typeof(IReadOnlyList<double>) => field.Numbers(),
        _ when type == typeof(string) => field.Text(),
        _ when type == typeof(IReadOnlyDictionary<string, Direction>) => ReadDirections(field),
        _ when type == typeof(TrendBasis) => Matching(basis, field.Texts()),
        _ => throw new InvalidOperationException($"A model file has no form for the option '{field.Path}'."),
    };

    private static Dictionary<string, Direction> ReadDirections(JsonField field)
    {
        (string Input, Direction Direction)[] items =
            field.Items(item => (item["input"].Text(), item["direction"].Choice<Direction>()));
        return items.DistinctBy(item => item.Input).Count() == items.Length
            ? items.ToDictionary()
            : throw field.Wrong("repeats an input");
    }

    private static TrendBasis Matching(TrendBasis? basis, string[] names) => basis?.Names.SequenceEqual(names) == true
        ? basis
        : throw new BadInputException(
            $"the model has trend functions of your own ({string.Join(", ", names)}). " +
                "Load it from the library, with that basis.");
}
