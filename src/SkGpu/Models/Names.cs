using System.Text.Json;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Models;

/// <summary>How choices are spelled on the command line, in model files and in messages: <c>power-exponential</c>.</summary>
internal static class Names
{
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string[] All<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetValues<T>(), value => Of(value));

    public static T? Parse<T>(string? name)
        where T : struct, Enum
    {
        foreach (T value in Enum.GetValues<T>())
        {
            if (string.Equals(Of(value), name, StringComparison.OrdinalIgnoreCase))
                return value;
        }
        return null;
    }

    /// <summary>The kernels' family of the same name. The bridge has none, and scales its θ as the exponential does.</summary>
    public static Family ToFamily(this Correlation correlation) =>
        correlation == Correlation.Bridge ? Family.Exponential : Enum.Parse<Family>(correlation.ToString());
}
