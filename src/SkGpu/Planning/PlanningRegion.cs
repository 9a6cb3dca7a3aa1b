using System.Numerics;
using MathNet.Numerics.Integration;
using SkGpu.Analysis;
using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Planning;

/// <summary>The region that a plan is for, in the order of the model's inputs.</summary>
/// <param name="model">Gives the inputs and the data.</param>
/// <param name="options">Gives the ranges and the constraints.</param>
/// <param name="outputs">The names that a constraint may limit. By default, the model's response.</param>
internal sealed class PlanningRegion(Metamodel model, PlanningOptions options, IReadOnlyList<string>? outputs = null)
{
    private const int PanelOrder = 8;

    // The share of a spread's coordinates that lie on a bound, where the MSE is often largest and an optimum often is.
    private const double OnBounds = 0.06;

    private readonly StudyRegion region = new(model, options.Region, options.Mixture, options.Constraints, outputs);

    public FeasibleRegion Feasible => region.Feasible;

    /// <summary>The constraints on outputs, which the region itself does not judge.</summary>
    public OutputLimit[] Limits => region.Limits;

    /// <summary>Gives the cube that <see cref="FromUnit"/> takes.</summary>
    public RegionMap Map => Feasible.Map;

    public IReadOnlyList<InputRange> Ranges => region.Ranges;

    /// <inheritdoc cref="StudyRegion.MeetsConstraints"/>
    public bool MeetsConstraints(double[] point) => region.MeetsConstraints(point);

    public bool Allows(double[] point) => MeetsConstraints(point) && (options.Allows?.Invoke(point) ?? true);

    public double[] FromUnit(ReadOnlySpan<double> unit) => Feasible.FromUnit(unit);

    /// <summary>For design points, whose fractions may have been rounded: it does not check their sum.</summary>
    public bool Contains(double[] point) => Ranges.Zip(point).All(pair => pair.First.Contains(pair.Second));

    /// <summary>All the points of a region that has no more than this many; otherwise null.</summary>
    public double[][]? Enumerate(int most) => Feasible.Enumerate(most);

    /// <summary>Evenly spread points of the unit cube, with a few more on its faces.</summary>
    public double[][] Spread(int count) => [.. Sequence(count, stream: 1).Select(unit =>
        Array.ConvertAll(unit, value => Math.Clamp((value - OnBounds / 2) / (1 - OnBounds), 0, 1)))];

    /// <summary>A rule fine enough for a model of so many design points: exact, Gauss–Legendre or quasi-random.</summary>
    public Quadrature Nodes(int designPoints, int most)
    {
        int fewest = Map.Axes.Length == 1 ? 256 : most / 4;
        int count = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(8L * designPoints, fewest, most));
        double[][]? all = Enumerate(count);
        if (all is null && !Feasible.IsCoveredByMap)
            all = Feasible.Sample(count, new(options.Seed));
        if (all is null && Map.Axes is [not { IsDiscrete: true }])
        {
            var rule = new GaussLegendreRule(0, 1, PanelOrder);
            int panels = count / PanelOrder;
            return Rule(Enumerable.Range(0, count).Select(node =>
                (Map.FromUnit([(node / PanelOrder + rule.GetAbscissa(node % PanelOrder)) / panels]),
                    rule.GetWeight(node % PanelOrder))));
        }
        return Rule((all ?? Sequence(count, stream: 0).Select(unit => Map.FromUnit(unit))).Select(point => (point, 1.0)));
    }

    /// <summary>
    /// Reasons to think that the simulator may not take some chosen points. A hole in the data is none: plans are to fill those.
    /// </summary>
    public IEnumerable<ModelWarning> Warnings(IReadOnlyList<double[]> chosen) =>
    [
        .. WarnOfFractions(chosen),
        .. DataSupport.Warn(options.Candidates is null ? DataSupport.CountOutsideHull(model, chosen) : 0, chosen.Count),
    ];

    /// <summary>Says so if a chosen point has a fraction where the data has whole numbers only.</summary>
    private IEnumerable<ModelWarning> WarnOfFractions(IReadOnlyList<double[]> chosen) =>
        Ranges.Index()
            .Where(range => options.Candidates is null && options.Region.All(given => given.Name != range.Item.Name) &&
                !region.Fractions.Contains(range.Index) &&
                model.Sites.Points.All(point => double.IsInteger(point.Inputs[range.Index])) &&
                chosen.Any(point => !double.IsInteger(point[range.Index])))
            .Select(range => new ModelWarning(WarningKind.Data,
                $"'{range.Item.Name}' is whole throughout the data, and was taken as continuous. If it must be whole, give it " +
                Invariant($"an integer range (--bounds {range.Item.Name}={range.Item.Lower}:{range.Item.Upper}:int).")));

    /// <summary>Keeps the nodes that are allowed, unless none is.</summary>
    private Quadrature Rule(IEnumerable<(double[] Point, double Weight)> nodes)
    {
        (double[] Point, double Weight)[] all = [.. nodes], kept = Array.FindAll(all, node => Allows(node.Point));
        kept = kept.Length > 0 ? kept : all;
        double total = kept.Sum(node => node.Weight);
        return new([.. kept.SelectMany(node => node.Point)], [.. kept.Select(node => node.Weight / total)]);
    }

    private double[][] Sequence(int count, int stream) =>
        new SobolSequence(Map.Axes.Length, new RandomStream(options.Seed, stream)).First(count);
}
