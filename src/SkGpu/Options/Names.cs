using System.Text.Json;

namespace SkGpu;

/// <summary>How choices are spelled on the command line, in model files and in messages: <c>power-exponential</c>.</summary>
internal static class Names
{
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string[] All<T>()
        where T : struct, Enum => All(typeof(T));

    public static string[] All(Type type) => [.. Enum.GetValues(type).Cast<Enum>().Select(Of)];

    public static T? Parse<T>(string? name)
        where T : struct, Enum => (T?)Parse(typeof(T), name);

    public static Enum? Parse(Type type, string? name) =>
        Enum.GetValues(type).Cast<Enum>()
            .FirstOrDefault(value => string.Equals(Of(value), name, StringComparison.OrdinalIgnoreCase));
}
