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
        Term unexplained = 1 - Term.SquaredNorm(correlations, whitening);
        foreach ((int term, Combination weights) in algebra.Shortfalls.Index())
        {
            Term shortfall = Combine(weights, $"{label}trend's error {term + 1}").Named($"{label}trend's error {term + 1}");
            unexplained += shortfall * shortfall;
        }
        Term mean = (problem.Offset + Combine(algebra.Mean, $"{label}weights")).Named($"{label}surface");
        Term mse = (member.Posterior.Variance * Term.Max(unexplained, 0)).Named($"{label}surface's variance");
        if (!member.Surface.Link.IsLinear)
            (mean, mse) = Linked(member.Surface.Link.Function, mean, mse, label);
        return new(mean, mse, member.Surface.Weight);
    }

    /// <summary>
    /// The kernels' quadrature, with its nodes as one vector. Node by node it would take four times the columns of a workbook.
    /// </summary>
    private static (Term Mean, Term Mse) Linked(LinkFunction link, Term latent, Term variance, string label)
    {
        Term nodes = Term.Vector($"{label}quadrature's nodes", MemberLink.Quadrature.Nodes);
        Term weights = Term.Vector($"{label}quadrature's weights", MemberLink.Quadrature.Weights);
        Term Shape(Term at) => LinkMoments<Term, Term, ArrayShape>.Shape(link.Curve, at);
        Term middle = Shape(latent);
        Term Differences(Term spread) => Shape(latent + nodes * Term.Sqrt(spread)) - middle;

        Term mean = middle + Term.Dot(Differences(Term.Min(variance, LinkFunction.LargestVariance)), weights);
        Term differences = Differences(variance);
        Term shift = Term.Dot(differences, weights);
        Term mse = Term.Max(Term.Dot(differences * differences, weights) - shift * shift, 0);
        return ((link.Origin + link.Size * mean).Named($"{label}mean"),
            (LinkFunction.Widening * link.Size * link.Size * mse).Named($"{label}mse"));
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
