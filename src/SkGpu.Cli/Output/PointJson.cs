using System.Text.Json;

namespace SkGpu.Cli.Output;

/// <summary>Inputs' values in JSON: a level is a string, and true and false are themselves.</summary>
internal static class PointJson
{
    /// <summary>An object with a field for each input.</summary>
    public static void WritePoint(this Utf8JsonWriter json, string field, IReadOnlyList<string> names,
        IReadOnlyList<InputKind> kinds, IReadOnlyList<double> point)
    {
        json.WriteStartObject(field);
        for (int input = 0; input < names.Count; input++)
        {
            json.WritePropertyName(names[input]);
            json.WriteInputValue(kinds[input], point[input]);
        }
        json.WriteEndObject();
    }

    public static void WriteInputValue(this Utf8JsonWriter json, InputKind kind, double value)
    {
        if (!kind.IsLevel(value))
            json.WriteNumberValue(value);
        else if (kind.Form == InputForm.Boolean)
            json.WriteBooleanValue(value != 0);
        else
            json.WriteStringValue(kind.Format(value));
    }
}
