using System.Numerics;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Data;
using SkGpu.Designs;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Planning;

/// <summary>Points and weights that average a function over a region. The weights sum to one.</summary>
/// <param name="Points">Point after point.</param>
/// <param name="Weights">One for each point.</param>
internal sealed record Quadrature(double[] Points, double[] Weights);

/// <summary>The region that a plan is for, in the order of the model's inputs.</summary>
internal sealed class PlanningRegion
{
    private const int PanelOrder = 8;

    // Fractions that were rounded in a file sum to one only to about this.
    private const double Rounding = 2e-3;

    // The share of a spread's coordinates that lie on a bound, where the MSE is often largest and an optimum often is.
    private const double OnBounds = 0.06;

    private readonly InputRange[] ranges;
    private readonly int[] fractions;
    private readonly long seed;

    public PlanningRegion(KrigingModel model, PlanningOptions options)
    {
        IReadOnlyList<string> names = model.Data.InputNames;
        if (options.Region.FirstOrDefault(range => !names.Contains(range.Name)) is { } unknown)
            throw new BadInputException($"The bounds name '{unknown.Name}', and the model's inputs are {string.Join(", ", names)}.");
        if (options.Region.CountBy(range => range.Name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"The input '{repeated}' is given twice.");
        ranges = [.. names.Select((name, input) => options.Region.FirstOrDefault(range => range.Name == name)
            ?? new(name, model.DataBox.Lower[input], model.DataBox.Upper[input]))];
        IReadOnlyList<string> mixture = options.Mixture ?? FindMixture(model);
        Map = new(ranges, mixture);
        fractions = [.. Enumerable.Range(0, names.Count).Where(input => mixture.Contains(names[input]))];
        seed = options.Seed;
    }

    public RegionMap Map { get; }

    public IReadOnlyList<InputRange> Ranges => ranges;

    public bool Contains(double[] point) => ranges.Index().All(range => range.Item.Contains(point[range.Index])) &&
        (fractions.Length == 0 || SumsToOne(point, fractions));

    /// <summary>All the points of a region that has no more than this many; otherwise null.</summary>
    public double[][]? Enumerate(int most)
    {
        if (Map.PointCount > most)
            return null;
        IEnumerable<double[]> units = [[]];
        foreach (InputRange? axis in Map.Axes)
        {
            units = units.SelectMany(unit => Enumerable.Range(0, (int)axis!.ValueCount)
                .Select(level => (double[])[.. unit, (level + 0.5) / axis.ValueCount]));
        }
        return [.. units.Select(unit => Map.FromUnit(unit))];
    }

    /// <summary>Evenly spread points of the unit cube, with a few more on its faces.</summary>
    public double[][] Spread(int count) => [.. Sequence(count, stream: 1).Select(unit =>
        Array.ConvertAll(unit, value => Math.Clamp((value - OnBounds / 2) / (1 - OnBounds), 0, 1)))];

    /// <summary>A rule fine enough for a model of so many design points: exact, Gauss–Legendre or quasi-random.</summary>
    public Quadrature Nodes(int designPoints, int most)
    {
        int fewest = Map.Axes.Length == 1 ? 256 : most / 4;
        int count = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(8L * designPoints, fewest, most));
        double[][]? all = Enumerate(count);
        if (all is null && Map.Axes is [not { IsInteger: true }])
        {
            var rule = new GaussLegendreRule(0, 1, PanelOrder);
            int panels = count / PanelOrder;
            return new(
                [.. Enumerable.Range(0, count).SelectMany(node =>
                    Map.FromUnit([(node / PanelOrder + rule.GetAbscissa(node % PanelOrder)) / panels]))],
                [.. Enumerable.Range(0, count).Select(node => rule.GetWeight(node % PanelOrder) / panels)]);
        }
        all ??= [.. Sequence(count, stream: 0).Select(unit => Map.FromUnit(unit))];
        return new([.. all.SelectMany(point => point)], [.. all.Select(_ => 1.0 / all.Length)]);
    }

    /// <summary>Says so if a chosen point has a fraction where the data has whole numbers only.</summary>
    public IEnumerable<ModelWarning> WarnOfFractions(Observations data, PlanningOptions options, IReadOnlyList<double[]> chosen) =>
        ranges.Index()
            .Where(range => options.Candidates is null && !options.Region.Contains(range.Item) && !fractions.Contains(range.Index) &&
                data.Points.All(point => double.IsInteger(point.Inputs[range.Index])) &&
                chosen.Any(point => !double.IsInteger(point[range.Index])))
            .Select(range => new ModelWarning(WarningKind.Data,
                $"'{range.Item.Name}' is whole throughout the data, and was taken as continuous. If it must be whole, give it " +
                Invariant($"an integer range (--bounds {range.Item.Name}={range.Item.Lower}:{range.Item.Upper}:int).")));

    private static bool SumsToOne(double[] point, int[] inputs) => Math.Abs(inputs.Sum(input => point[input]) - 1) <= Rounding;

    /// <summary>Regresses 1 on the inputs that could be fractions. Those of a mixture get a coefficient of 1, and the rest 0.</summary>
    private static string[] FindMixture(KrigingModel model)
    {
        PointRuns[] points = model.Data.Points;
        (double[] lower, double[] upper) = (model.DataBox.Lower, model.DataBox.Upper);
        int[] inputs = [.. Enumerable.Range(0, lower.Length).Where(input => lower[input] >= 0 && upper[input] is > 0 and <= 1)];
        if (inputs.Length < 2 || points.Length <= inputs.Length)
            return [];
        Matrix<double> values = Matrix<double>.Build.Dense(points.Length, inputs.Length, (row, i) => points[row].Inputs[inputs[i]]);
        var coefficients = values.TransposeThisAndMultiply(values).PseudoInverse() * values.ColumnSums();
        int[] found = [.. inputs.Where((_, i) => coefficients[i] > 0.5)];
        return found.Count(model.DataBox.Varies) > 1 && points.All(point => SumsToOne(point.Inputs, found))
            ? [.. found.Select(input => model.Data.InputNames[input])]
            : [];
    }

    private double[][] Sequence(int count, int stream) => new SobolSequence(Map.Axes.Length, new RandomStream(seed, stream)).First(count);
}
