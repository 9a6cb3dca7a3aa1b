using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Exports.Formulas;

/// <summary>All that is predicted of one response: the members' average, taken to the response's own scale.</summary>
internal sealed record ResponseFormula(Term Mean, Term Mse, Term Lower, Term Upper)
{
    // Keeps a branch that is not taken from dividing by zero.
    private const double SmallestGap = 1e-150;

    /// <param name="model">It has passed <see cref="Feature.Exporting"/>.</param>
    /// <param name="inputs">The user's.</param>
    /// <param name="quantile">The interval's reach, in standard deviations.</param>
    /// <param name="label">Starts each name.</param>
    /// <param name="context">For the factorisations.</param>
    public static ResponseFormula Of(Metamodel model, Term[] inputs, double quantile, string label, RunContext context)
    {
        var point = new PointFormula(model, inputs);
        MemberFormula[] members =
            [.. model.Members.Select((member, at) => MemberFormula.Of(member, point, $"{label}member {at + 1}: ", context))];
        (Term mean, Term mse) = members is [var only] ? (only.Mean, only.Mse) : Average(members, label);
        return model.Link switch
        {
            LogLink => Lognormal(mean, mse, quantile),
            ResponseRange range => Bounded(range, Term.Clamp(mean, range.Lower, range.Upper), mse, quantile),
            var link when link == Link.Identity => Normal(mean, mse, quantile),
            _ => throw new NotSupportedException($"{model.Link.GetType().Name} has no formula to export."),
        };
    }

    private static (Term Mean, Term Mse) Average(MemberFormula[] members, string label)
    {
        double total = members.Sum(member => member.Weight);
        Term mean = Term.Sum(members.Select(member => member.Weight / total * member.Mean)).Named($"{label}members' mean");
        Term SquaredError(MemberFormula member) => member.Mse + (member.Mean - mean) * (member.Mean - mean);
        Term mse = Term.Sum(members.Select(member => member.Weight / total * SquaredError(member)));
        return (mean, mse.Named($"{label}members' mse"));
    }

    private static ResponseFormula Normal(Term mean, Term mse, double quantile)
    {
        Term reach = quantile * Term.Sqrt(mse);
        return new(mean, mse, mean - reach, mean + reach);
    }

    /// <summary>As <see cref="LogLink"/> has it.</summary>
    private static ResponseFormula Lognormal(Term latent, Term variance, double quantile)
    {
        ResponseFormula onLogs = Normal(latent, variance, quantile);
        Term mean = Term.Exp(latent + variance / 2);
        Term relative = Term.IfLess(variance, 1e-6, variance * (1 + variance / 2), Term.Exp(variance) - 1);
        return new(mean, mean * mean * relative, Term.Exp(onLogs.Lower), Term.Exp(onLogs.Upper));
    }

    /// <summary>As <see cref="ResponseRange.Interval"/> has it.</summary>
    private static ResponseFormula Bounded(ResponseRange range, Term mean, Term mse, double quantile)
    {
        ResponseFormula normal = Normal(mean, mse, quantile);
        Term Gap(Bound bound) => bound.Inward * (mean - bound.Value);
        Term SkewedAt(Bound bound, int side, Term unskewed)
        {
            Term gap = Gap(bound);
            Term spread = Term.Min(Term.Sqrt(mse) / (3 * Term.Max(gap, SmallestGap)), quantile / 2);
            Term shift = (side * bound.Inward * quantile - spread) * spread;
            Term end = Term.IfLess(-1, shift, mean + bound.Inward * gap * shift * (3 + shift * (3 + shift)), bound.Value);
            return Term.IfLess(0, gap, end, unskewed);
        }
        Term End(int side, Term unskewed)
        {
            Term end = range.SkewedAt switch
            {
                [var only] => SkewedAt(only, side, unskewed),
                [var first, var second] =>
                    Term.IfLess(Gap(second), Gap(first), SkewedAt(second, side, unskewed), SkewedAt(first, side, unskewed)),
                _ => unskewed,
            };
            return Term.Clamp(end, range.Lower, range.Upper);
        }
        return new(mean, mse, End(-1, normal.Lower), End(1, normal.Upper));
    }
}
