using SkGpu.Fitting;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>What a joint model has learned of two of its responses.</summary>
/// <param name="First">One's name.</param>
/// <param name="Second">The other's.</param>
/// <param name="Surfaces">The correlation of their surfaces.</param>
/// <param name="Noises">That of their noises within a run.</param>
/// <param name="Rows">How many rows of the data give both.</param>
internal sealed record ResponsePair(string First, string Second, double Surfaces, double Noises, int Rows)
{
    public static string[] Headings => ["Surfaces", "Noises", "Rows with both"];

    /// <summary>For a table with those headings.</summary>
    public string[] Cells =>
        [Invariant($"{Surfaces:F3}"), Rows > 0 ? Invariant($"{Noises:F3}") : "unknown", Invariant($"{Rows:N0}")];

    public static IEnumerable<ResponsePair> All(JointSystem system) =>
        from first in system.Models
        from second in system.Models.Skip(first.Place + 1)
        let rows = system.Data.Rows.Where(row => row.Has(first.Place) && row.Has(second.Place)).Sum(row => row.Parts)
        select new ResponsePair(first.Data.ResponseName, second.Data.ResponseName,
            system.SurfaceCorrelations[first.Place][second.Place], system.NoiseCorrelations[first.Place][second.Place], rows);
}
