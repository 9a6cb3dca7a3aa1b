using SkGpu.Fitting;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Structure;

namespace SkGpu.Exports.Formulas;

/// <summary>One member's prediction, behind its own link, and its weight in the average.</summary>
internal sealed record MemberFormula(Term Mean, Term Mse, double Weight)
{
    public static MemberFormula Of(FittedMember member, PointFormula point, string label, RunContext context)
    {
        Problem problem = member.Posterior.Problem;
        DenseAlgebra algebra = DenseAlgebra.Of(member.Posterior, context);
        Term correlations = new CorrelationFormula(member.Posterior, point, label).Build();
        Term[] features = Features(problem, point);
        Term Combine(Combination weights, string name) => Term.Dot(correlations, Term.Vector(name, weights.OfCorrelations))
            + Term.Sum(features.Zip(weights.OfFeatures, (feature, weight) => weight * feature));

        Term whitening = Term.Table($"{label}whitening", algebra.Whitening, problem.ObservationCount);
        Term unexplained = 1 - Term.SquaredNorm(correlations, whitening).Named($"{label}share explained");
        foreach ((int term, Combination weights) in algebra.Shortfalls.Index())
        {
            Term shortfall = Combine(weights, $"{label}trend's error {term + 1}").Named($"{label}trend's error {term + 1}");
            unexplained += shortfall * shortfall;
        }
        Term mean = (problem.Offset + Combine(algebra.Mean, $"{label}weights")).Named($"{label}surface");
        Term mse = (member.Posterior.Variance * Term.Max(unexplained, 0)).Named($"{label}surface's variance");

        MemberLink link = member.Surface.Link;
        if (link.IsLinear)
            return new(mean, mse, member.Surface.Weight);
        LinkMoments<Term, Term, ArrayShape>.Predict(link.Function, new(MemberLink.Rule), ref mean, ref mse);
        return new(mean.Named($"{label}mean"), mse.Named($"{label}mse"), member.Surface.Weight);
    }

    private static Term[] Features(Problem problem, PointFormula point)
    {
        static Term Product((int First, int Second) factors, Func<int, Term> factor) =>
            (factors.First < 0 ? 1 : factor(factors.First)) * (factors.Second < 0 ? 1 : factor(factors.Second));
        if (problem.Trend.KnownTerms is { } known)
            return [Term.Sum(known.Select(term => term.Coefficient * Product(term.Factors, point.Coordinate)))];
        Term[] centred = [.. Enumerable.Range(0, problem.Inputs).Select(index => 2 * point.Unit(index, problem.Box) - 1)];
        return Array.ConvertAll(problem.Trend.Monomials!, factors => Product(factors, index => centred[index]));
    }
}
