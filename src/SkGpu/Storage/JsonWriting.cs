using System.Text.Encodings.Web;
using System.Text.Json;

namespace SkGpu.Storage;

/// <summary>
/// Shorthand for writing JSON by hand, which starts much faster than the serialiser. A null value writes nothing.
/// </summary>
internal static class JsonWriting
{
    /// <summary>Indented, with names in their own alphabets. Not for embedding in HTML.</summary>
    public static JsonWriterOptions Readable =>
        new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void WriteOptional(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number)
        {
            json.WritePropertyName(name);
            json.WriteFinite(number);
        }
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, IEnumerable<double>? values) =>
        json.WriteArray(name, values, json.WriteFinite);

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string>? values) =>
        json.WriteArray(name, values, json.WriteStringValue);

    public static void WriteObject(this Utf8JsonWriter json, string name, Action writeFields)
    {
        json.WriteStartObject(name);
        writeFields();
        json.WriteEndObject();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields) =>
        json.WriteArray(name, items, item =>
    {
        json.WriteStartObject();
        writeFields(item);
        json.WriteEndObject();
    });

    public static void WriteCandidates(this Utf8JsonWriter json, string name, IEnumerable<ModelCandidate> candidates) =>
        json.WriteObjects(name, candidates.Where(candidate => double.IsFinite(candidate.Criterion)), candidate =>
        {
            json.WriteString("correlation", Names.Of(candidate.Correlation));
            json.WriteNumber("warpedInputs", candidate.WarpedInputs);
            json.WriteNumber("logLikelihood", candidate.LogLikelihood);
            json.WriteNumber("parameters", candidate.ParameterCount);
            json.WriteNumber("criterion", candidate.Criterion);
            if (candidate.Weight is { } weight)
            {
                json.WriteString("link", Names.Of(candidate.Link));
                json.WriteNumber("weight", weight);
            }
        });

    /// <summary>JSON has no infinity or NaN; they become null.</summary>
    private static void WriteFinite(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value);
        else
            json.WriteNullValue();
    }

    private static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T>? items, Action<T> writeItem)
    {
        if (items is null)
            return;
        json.WriteStartArray(name);
        foreach (T item in items)
            writeItem(item);
        json.WriteEndArray();
    }
}
