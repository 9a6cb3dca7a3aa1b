using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace SkGpu.Cli.Engine;

/// <summary>Writes a result of the library as JSON: its public properties, named in snake case.</summary>
internal static class ResultJson
{
    public static string NameOf(PropertyInfo property) => JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);

    public static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            // Models travel as files, and the caller has the data.
            case null or KrigingModel or Observations: json.WriteNullValue(); break;
            case string text: json.WriteStringValue(text); break;
            case bool flag: json.WriteBooleanValue(flag); break;
            case int count: json.WriteNumberValue(count); break;
            case long count: json.WriteNumberValue(count); break;
            case double number: json.WriteRawValue(Spell(number), skipInputValidation: true); break;
            case Enum choice: json.WriteStringValue(Names.Of(choice)); break;
            case InputKind kind: Write(json, KindJson.Fields(kind)); break;
            case IDictionary fields: WriteObject(json, fields.Keys.Cast<string>(), name => fields[name]); break;
            case ITuple tuple: Write(json, Enumerable.Range(0, tuple.Length).Select(i => tuple[i])); break;
            case IEnumerable items: WriteArray(json, items); break;
            default: WriteProperties(json, value); break;
        }
    }

    /// <summary>As Python's reader takes it: a whole number stays a float, and NaN and Infinity are words.</summary>
    private static string Spell(double number)
    {
        string text = number.ToString("R", System.Globalization.CultureInfo.InvariantCulture);
        return double.IsInteger(number) && !text.Contains('E') ? text + ".0" : text;
    }

    private static void WriteProperties(Utf8JsonWriter json, object value)
    {
        Dictionary<string, PropertyInfo> properties = value.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property => property.GetIndexParameters().Length == 0).ToDictionary(NameOf);
        WriteObject(json, properties.Keys, name => properties[name].GetValue(value));
    }

    private static void WriteObject(Utf8JsonWriter json, IEnumerable<string> names, Func<string, object?> valueOf)
    {
        json.WriteStartObject();
        foreach (string name in names)
        {
            json.WritePropertyName(name);
            Write(json, valueOf(name));
        }
        json.WriteEndObject();
    }

    private static void WriteArray(Utf8JsonWriter json, IEnumerable items)
    {
        json.WriteStartArray();
        foreach (object? item in items)
            Write(json, item);
        json.WriteEndArray();
    }
}
