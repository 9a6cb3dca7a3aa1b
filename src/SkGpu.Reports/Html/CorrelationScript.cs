using SkGpu.Fitting;
using SkGpu.Kernels.Correlations;
using static System.FormattableString;

namespace SkGpu.Reports.Html;

/// <summary>
/// Writes the explorer's correlation functions, by running each family's own formula on a <see cref="ScriptLane"/>.
/// </summary>
internal sealed class CorrelationScript(double[] shapeTable) : IFamilyVisitor<ScriptLane, ArrayShape, string>
{
    /// <summary>The name of a member's function. Its shape is part of the function.</summary>
    public static string Key(FittedMember member) => Invariant($"{member.Posterior.Problem.Covariance.Name}({Shape(member):R})");

    /// <summary>Declares <c>correlations</c>, which has a function of the scaled distance under each member's key.</summary>
    public static string Of(IEnumerable<KrigingModel> models)
    {
        IEnumerable<string> entries = models.SelectMany(model => model.Metamodel.Members).DistinctBy(Key)
            .Select(member => $"  \"{Key(member)}\": {Function(member)},\n");
        return $"const correlations = {{\n{string.Concat(entries)}}};\n";
    }

    public string Visit<TFamily>()
        where TFamily : struct, ICorrelation<ScriptLane, ArrayShape>
    {
        List<string> statements = [];
        ScriptLane sum = ScriptLane.Of(0);
        ScriptLane product = ScriptLane.Of(1);
        TFamily.Include(new("h", statements), new(shapeTable), ref sum, ref product);
        ScriptLane correlation = TFamily.Finish(sum, product);
        return $"h => {{\n{string.Concat(statements)}    return {correlation};\n  }}";
    }

    private static double Shape(FittedMember member) =>
        member.Posterior.Problem.Covariance.HasShape ? member.Posterior.Row.Shape : 0;

    private static string Function(FittedMember member)
    {
        FamilyTraits family = Families.Named(member.Posterior.Problem.Covariance.Name.ToString());
        return family.Accept(new CorrelationScript(family.ShapeTable(Shape(member))));
    }
}
