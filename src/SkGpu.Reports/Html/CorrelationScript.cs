using SkGpu.Kernels.Correlations;
using static System.FormattableString;

namespace SkGpu.Reports.Html;

/// <summary>
/// Writes the explorer's correlation functions, by running each family's own formula on a <see cref="ScriptLane"/>.
/// </summary>
internal sealed class CorrelationScript(double[] shapeTable) : IFamilyVisitor<ScriptLane, ArrayShape, string>
{
    /// <summary>The name of a model's function. Its shape is part of the function.</summary>
    public static string Key(KrigingModel model) => Invariant($"{model.Correlation}({model.Shape:R})");

    /// <summary>Declares <c>correlations</c>, which has a function of the scaled distance under each model's key.</summary>
    public static string Of(IEnumerable<KrigingModel> models)
    {
        IEnumerable<string> entries = models.DistinctBy(Key).Select(model => $"  \"{Key(model)}\": {Function(model)},\n");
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

    private static string Function(KrigingModel model)
    {
        FamilyTraits family = Families.Named(model.Correlation.ToString());
        return family.Accept(new CorrelationScript(family.ShapeTable(model.Shape ?? 0)));
    }
}
