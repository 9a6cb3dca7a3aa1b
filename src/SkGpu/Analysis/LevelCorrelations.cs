using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Analysis;

/// <summary>How alike a model takes the levels of a category to be.</summary>
internal static class LevelCorrelations
{
    /// <summary>For each pair of levels, the correlation of their surfaces, averaged over the members.</summary>
    public static double[][] Of(Metamodel model, string name)
    {
        int input = model.Data.InputNames.ToList().IndexOf(name);
        if (input < 0 || !model.Data.InputKinds[input].IsCategory)
            throw new BadInputException($"'{name}' is not a category of this model.");
        IReadOnlyList<double> levels = model.Data.InputKinds[input].Values;
        (double Weight, Func<double, double, double> Between)[] members =
            [.. model.Members.Select(member => (member.Surface.Weight, Factor(member, model.Coding, input)))];
        double Between(double a, double b) => a == b ? 1 : members.Sum(member => member.Weight * member.Between(a, b));
        return [.. levels.Select(a => levels.Select(b => Between(a, b)).ToArray())];
    }

    private static Func<double, double, double> Factor(FittedMember member, InputCoding coding, int input)
    {
        Problem problem = member.Posterior.Problem;
        (int Place, AxisCovariance Axis)[] axes =
            Array.ConvertAll(coding.ByInput[input], place =>
                (place, problem.Covariance.Along(place, member.Posterior.Row, problem.Box)));
        double Along(int place, AxisCovariance axis, double first, double second)
        {
            double a = axis.Place(problem.Box.ToUnit(coding.Coordinates[place].At(first), place));
            double b = axis.Place(problem.Box.ToUnit(coding.Coordinates[place].At(second), place));
            return axis.Between(a, b) / Math.Sqrt(axis.Between(a, a) * axis.Between(b, b));
        }
        return (first, second) => axes.Aggregate(1.0, (product, each) => product * Along(each.Place, each.Axis, first, second));
    }
}
