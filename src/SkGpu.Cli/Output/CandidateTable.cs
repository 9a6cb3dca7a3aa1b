using SkGpu.Estimation;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>The models that a fit compared, and why it kept what it did.</summary>
internal static class CandidateTable
{
    public static string? Of(KrigingModel model)
    {
        IReadOnlyList<ModelCandidate> all = model.Candidates;
        if (all.Count < 2)
            return null;
        int compared = model.Metamodel.Record.ComparedPoints;
        return (all[0].Weight is null ? ByCriterion(all) : ByWeight(all))
            + (compared != model.Data.Count ? $" They were compared on {Count(compared, "design point")}." : "");
    }

    private static string ByWeight(IReadOnlyList<ModelCandidate> all)
    {
        string[][] rows = [.. all.Where(candidate => candidate.Weight > 0).Select(candidate => (string[])
            [Names.Of(candidate.Correlation), Names.Of(candidate.Link), $"{candidate.LogLikelihood:F2}",
                Percent(candidate.Weight!.Value)])];
        return Table([["Correlation", "Link", "Log-likelihood", "Weight"], .. rows], textColumns: 2) +
            $"\n  Of {all.Count} candidates, the evidence leaves {rows.Length} with any weight.";
    }

    private static string ByCriterion(IReadOnlyList<ModelCandidate> all)
    {
        string[][] rows = [.. all.Select(candidate => (string[])[Name(candidate), $"{candidate.LogLikelihood:F2}",
            $"{candidate.ParameterCount}", $"{candidate.Criterion:F2}"])];
        (ModelCandidate best, ModelCandidate next) = (all[0], all[1]);
        string reason = best.LogLikelihood < next.LogLikelihood && best.ParameterCount >= next.ParameterCount
            ? $"the gaussian's BIC has {ModelSearch.GaussianCharge} added, " +
                "since too smooth a family gives intervals that are too narrow"
            : best.LogLikelihood < next.LogLikelihood
                ? "it is simpler, and the gain in likelihood does not pay for more parameters"
            : best.ParameterCount > next.ParameterCount ? "its higher likelihood pays for its extra parameters"
            : "its likelihood is higher";
        return Table([["Compared", "Log-likelihood", "Parameters", "BIC"], .. rows]) +
            $"\n  The lowest BIC wins. The first leads the second by {next.Criterion - best.Criterion:F1}: {reason}.";
    }

    private static string Name(ModelCandidate candidate) =>
        Names.Of(candidate.Correlation) + (candidate.WarpedInputs > 0 ? $" with {Count(candidate.WarpedInputs, "warp")}" : "");
}
