using System.Text.Json;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>The row of a sweep with the highest log-likelihood. It is empty where no row has one.</summary>
internal sealed record BestRow(IReadOnlyList<string> Columns, double[] Values, double LogLikelihood)
{
    public void WriteJson(Utf8JsonWriter json) => json.WriteObject("best", () =>
    {
        foreach ((double value, string name) in Values.Zip(Columns).Append((LogLikelihood, "loglik")))
            json.WriteOptional(name, value);
    });

    /// <summary>A line to add to a summary.</summary>
    public string Describe() => Values.Length == 0 ? "" : $"\nThe highest log-likelihood is {LogLikelihood:F4}, at " +
        $"{string.Join(", ", Values.Zip(Columns, (value, name) => $"{name} = {Text.Number(value)}"))}.";
}
