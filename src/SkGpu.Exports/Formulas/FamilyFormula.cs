using SkGpu.Kernels.Correlations;

namespace SkGpu.Exports.Formulas;

/// <summary>A family's correlation at some scaled distances, one for each input, and ∂ ln R / ∂h for each.</summary>
internal sealed record FamilyFormula(Term Correlation, Func<Term, Term> LogGradient)
{
    /// <summary>Runs the family's own formulas on <see cref="Term"/>s.</summary>
    public static FamilyFormula Of(Family family, double[] shapeTable, Term[] distances, string label) => family == Family.Matern
        ? OfMixture(shapeTable, distances, label)
        : family.Traits().Accept(new Recorder(shapeTable, distances));

    /// <summary>The kernels square their way through hundreds of Gaussians, which as a formula is one sum.</summary>
    private static FamilyFormula OfMixture(double[] table, Term[] distances, string label)
    {
        double[] Weights(int column) => [.. MaternMixture.Nodes(table, column).Select(node => node.Weight)];
        double[] ofNodes = [.. MaternMixture.Nodes(table, MaternMixture.Value).Select(node => node.Rate)];
        Term rates = Term.Table($"{label}rates of the Gaussians", ofNodes, width: 1);
        Term weights = Term.Vector($"{label}weights of the Gaussians", Weights(MaternMixture.Value));
        Term slopes = Term.Vector($"{label}slopes of the Gaussians", Weights(MaternMixture.Gradient));
        Term Mix(Term h, Term column) => Term.ExponentialSum(h * h, rates, column);
        return new(distances.Aggregate(Term.Of(1), (product, h) => product * Mix(h, weights)),
            h => -2 * h * Mix(h, slopes) / Term.Max(Mix(h, weights), Kernels.Lanes.Constants.Negligible));
    }

    private sealed class Recorder(double[] shapeTable, Term[] distances) : IFamilyVisitor<Term, ArrayShape, FamilyFormula>
    {
        public FamilyFormula Visit<TFamily>()
            where TFamily : struct, ICorrelation<Term, ArrayShape>
        {
            Term sum = 0, product = 1;
            foreach (Term h in distances)
                TFamily.Include(h, new(shapeTable), ref sum, ref product);
            return new(distances.Length == 0 ? 1 : TFamily.Finish(sum, product), h => TFamily.LogGradient(h, new(shapeTable)));
        }
    }
}
