using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Exports.Formulas;

/// <summary>A point's correlations with all the observations of one member.</summary>
/// <param name="posterior">The member's.</param>
/// <param name="point">The point's coordinates.</param>
/// <param name="label">Starts each name.</param>
internal sealed class CorrelationFormula(Posterior posterior, PointFormula point, string label)
{
    // No input is equal to this.
    private const double Nowhere = 1e300;

    private readonly Problem problem = posterior.Problem;
    private readonly Family family = posterior.Problem.Numbers.Family;
    private readonly double[] shapeTable = posterior.Problem.Numbers.Family.ShapeTable(posterior.Row.Shape);
    private readonly InputRule[] rules = new InputMap(posterior.Problem.Box, posterior.Row).Rules;

    public Term Build()
    {
        Term[] distances = [.. point.Numbers.Select(Distance)];
        FamilyFormula formula = FamilyFormula.Of(family, shapeTable, distances, label);
        Term correlations = point.Categories.Aggregate(formula.Correlation, (product, category) => product * Factor(category));
        if (problem.Covariance.TaperRanges is not null)
            correlations = point.Numbers.Aggregate(correlations, (product, number) => product * Taper(number));
        if (!problem.Pattern.HasDerivatives)
            return correlations;

        // An observed derivative's covariance is that of its point, times ∂ ln R / ∂h and the chain rule's factor.
        Term factors = Term.Vector($"{label}is a response", ForEach(at => at % problem.Pattern.Size == 0 ? 1 : 0));
        foreach ((NumberCoordinate number, Term distance) in point.Numbers.Zip(distances))
        {
            if (problem.Pattern.Kinds(number.Index) > 1)
                factors += Term.Vector($"{label}slope by {number.Name}", Chain(number.Index)) * formula.LogGradient(distance);
        }
        return correlations * factors;
    }

    private static Term Warped(Warp warp, Term unit)
    {
        if (warp.IsStraight)
            return unit;
        Term beyond = warp.Derivative(0) * Term.Min(unit, 0) + warp.Derivative(1) * Term.Max(unit - 1, 0);
        return warp.Inside<Term, Term>(Term.Clamp(unit, 0, 1)) + beyond;
    }

    private Term Distance(NumberCoordinate number)
    {
        InputRule rule = rules[number.Index];
        Term scaled = rule.Scale * Warped(rule.Warp, point.Unit(number.Index, problem.Box));
        Term placed = Term.Clamp(scaled, -InputRule.Farthest, InputRule.Farthest).Named($"{label}{number.Name}, scaled");
        Term distance = placed - Term.Vector($"{label}design's {number.Name}, scaled", Places(number.Index));
        if (!family.HasShape())
            return distance;

        // A family with a shape can be so rough that, at a design point, it would feel how another program rounds.
        bool IsRun(int at) => at / problem.Pattern.Size < number.AtDesign.Length && !HasStepped(at, number.Index);
        double[] own = ForEach(at => IsRun(at) ? number.AtDesign[at / problem.Pattern.Size] : Nowhere);
        return Term.IfLess(0, Term.Abs(number.Input - Term.Vector($"{label}design's {number.Name}", own)), distance, 0);
    }

    private Term Taper(NumberCoordinate number)
    {
        Term design = Term.Vector($"{label}design's {number.Name}, from 0 to 1", ForEach(at => Unit(at, number.Index)));
        double rate = problem.Covariance.TaperRate(number.Index, problem.Box);
        Term distance = rate * (point.Unit(number.Index, problem.Box) - design);
        return Wendland<Term, ArrayShape>.Value(distance, new([family.Traits().TaperDerivatives]));
    }

    /// <summary>The correlation is a product over coordinates, so a category's part is a table, by level.</summary>
    private Term Factor(CategoryCoordinates category)
    {
        int[] coordinates = [.. Enumerable.Range(category.First, category.Levels[0].Length)];
        double[][] places = Array.ConvertAll(coordinates, Places);
        double[][] observed = [.. Enumerable.Range(0, problem.ObservationCount)
            .Select(at => Array.ConvertAll(places, along => along[at]))];
        double[] Correlations(double[] level)
        {
            double[] placed = [.. coordinates.Zip(level, (index, value) => rules[index].Place<HostFunctions>(value))];
            return Array.ConvertAll(observed, other => family.Scalar().Between(placed, other, shapeTable));
        }
        double[] table = [.. category.Levels.SelectMany(Correlations)];
        return Term.Row(category.Input, Term.Table($"{label}correlation by {category.Name}", table, problem.ObservationCount));
    }

    private double[] Places(int coordinate) =>
        ForEach(at => rules[coordinate].Scale * rules[coordinate].Warp.Apply(Unit(at, coordinate)));

    private double[] Chain(int coordinate) => ForEach(at =>
        HasMoved(at, coordinate) ? -rules[coordinate].Scale * rules[coordinate].Warp.Derivative(Unit(at, coordinate)) : 0);

    private double Unit(int observation, int coordinate) =>
        problem.Numbers.Coordinates[observation * problem.Inputs + coordinate]
        + (HasStepped(observation, coordinate) ? problem.Pattern.UnitStep(coordinate) : 0);

    private bool HasMoved(int observation, int coordinate) =>
        problem.Pattern.Kind(observation % problem.Pattern.Size, coordinate) == 1;

    private bool HasStepped(int observation, int coordinate) =>
        !problem.Pattern.HasDerivatives && HasMoved(observation, coordinate);

    private double[] ForEach(Func<int, double> ofObservation) =>
        [.. Enumerable.Range(0, problem.ObservationCount).Select(ofObservation)];
}
