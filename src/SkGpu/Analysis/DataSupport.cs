using MathNet.Numerics.Distributions;
using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>Where a point lies, seen from the design points.</summary>
internal enum Placement { AmongData, OutsideRange, OutsideHull, InHole }

/// <summary>
/// Tells whether a point lies away from all the data. Beside the data's box, it asks for the space without runs around the point:
/// the cap beyond the runs' convex hull, and the ball that reaches the nearest run. Every design has such spaces, and with many
/// inputs most points are outside the hull. So a space counts only if as many random runs would hardly have left it empty.
/// </summary>
internal sealed class DataSupport
{
    /// <summary>So many draws show whether a distribution leaves the runs.</summary>
    public const int JudgedDraws = 64;

    private const int MostRuns = 4096, Probes = 2048, SpacedRuns = 64;

    // With more inputs, the hull takes long to find for each of many points, and says little.
    private const int MostInputsInBulk = 20;

    // A space counts if chance leaves it empty less often than this, and it holds at least this share of the data's region.
    private const double Chance = 0.01, SmallestShare = 0.05;

    // As for the box, a point may be outside the hull by this share of a range.
    private const double Allowance = 0.02;

    private readonly Metamodel model;
    private readonly InputRange[] ranges;
    private readonly double[][] runs, probes;
    private readonly List<MixtureParts> mixtures;

    // Along each coordinate, half of a usual gap between the runs' values. The space between a lattice's rows is no hole.
    private readonly double[] slack;

    // The median distance from a run to its nearest neighbour.
    private readonly double squaredSpacing;

    public DataSupport(Metamodel model)
    {
        this.model = model;
        var region = new StudyRegion(model);
        ranges = region.Ranges;
        mixtures = DataMixtures.Find(model.Sites);
        int count = model.Sites.Count;
        int[] rows = new RandomStream(0).Permutation(count)[..Math.Min(count, MostRuns)];
        runs = Array.ConvertAll(rows, row => Encode(model.Sites.Points[row].Inputs));
        probes = Array.ConvertAll(region.Feasible.Sample(Probes, new(0)), Encode);
        bool[] isLevel =
            [.. ranges.SelectMany(range => Enumerable.Repeat(range.Kind.IsCategory, Encode(range, range.Lower).Count()))];
        slack = [.. isLevel.Select((level, axis) => level ? 0 : UsualGap(runs.Select(run => run[axis])) / 2)];
        double ToNeighbour(double[] run) =>
            runs.Where(other => other != run).Min(other => (double?)SquaredDistance(run, other)) ?? 0;
        squaredSpacing = Vectors.Quantile(runs.Take(SpacedRuns).Select(ToNeighbour), 0.5);
    }

    /// <summary>To follow "lies".</summary>
    public static string Describe(Placement placement) => placement switch
    {
        Placement.OutsideRange => "outside the range of the data",
        Placement.OutsideHull => "outside the region that the runs cover, though each input is within its range",
        Placement.InHole => "in a hole in the data, far from every run",
        _ => "among the runs",
    };

    public Placement Place(double[] point)
    {
        if (model.Surface.CheckPoints(point, 1) > 0)
            return Placement.OutsideRange;
        if (mixtures.Exists(mixture => Math.Abs(mixture.Inputs.Sum(input => point[input]) / mixture.Total - 1) > Allowance))
            return Placement.OutsideHull;
        double[] at = Encode(point);
        return IsBeyondHull(at) ? Placement.OutsideHull : IsInHole(at) ? Placement.InHole : Placement.AmongData;
    }

    /// <summary>
    /// How many of some points have each input within its range, in a combination that the runs do not surround. That often
    /// betrays a constraint that the runs kept and nobody stated.
    /// </summary>
    public static int CountOutsideHull(Metamodel model, IReadOnlyList<double[]> points)
    {
        if (points.Count == 0 || model.Data.InputCount is < 2 or > MostInputsInBulk)
            return 0;
        var support = new DataSupport(model);
        return points.Count(point => support.Place(point) == Placement.OutsideHull);
    }

    /// <summary>For the draws that an answer averages over: says what share is outside the hull, unless it is small.</summary>
    public static IEnumerable<ModelWarning> WarnOfDraws(Metamodel model, IEnumerable<double[]> draws)
    {
        double[][] judged = [.. draws.Take(JudgedDraws)];
        double share = (double)CountOutsideHull(model, judged) / judged.Length;
        int percent = 5 * (int)Math.Round(20 * share);
        return share < SmallestShare ? [] :
        [
            new(WarningKind.Extrapolation,
                $"About {percent}% of the points that were drawn lie {Describe(Placement.OutsideHull)}. " +
                "The answer rests on extrapolation there. Simulate there, or keep the inputs to combinations that were run."),
        ];
    }

    /// <summary>For a list of settings, such as a batch of runs: says how many lie away from the data, if any do.</summary>
    public static IEnumerable<ModelWarning> Warn(int away, int all) => away == 0 ? [] :
    [
        new(WarningKind.Extrapolation,
            $"{away:N0} of {all:N0} settings {(away == 1 ? "lies" : "lie")} away from all the runs, where predictions are " +
            "extrapolations. Simulate there; or, if such settings make no sense, rule them out (--subject-to, --bounds)."),
    ];

    private static double UsualGap(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Distinct().Order()];
        return sorted.Length < 2 ? 0 : Vectors.Quantile(sorted.Skip(1).Zip(sorted, (next, value) => next - value), 0.75);
    }

    /// <summary>A number becomes a share of its range. Any two levels of a category lie a whole range apart.</summary>
    private static IEnumerable<double> Encode(InputRange range, double value)
    {
        if (range.Kind.Form == InputForm.Category)
            return range.Kind.Values.Select(level => level == value ? Math.Sqrt(0.5) : 0);
        double Scaled(double x) => range.Kind.IsLog ? Math.Log(x) : x;
        return range.Width > 0 ? [(Scaled(value) - Scaled(range.Lower)) / (Scaled(range.Upper) - Scaled(range.Lower))] : [];
    }

    private double[] Encode(double[] point) => [.. ranges.SelectMany((range, input) => Encode(range, point[input]))];

    /// <summary>
    /// The shortest w with w·(point − run) ≥ 1 for all runs is normal to the hull, and 1/|w| is the distance to it.
    /// </summary>
    private bool IsBeyondHull(double[] point)
    {
        HalfSpace[] faces = Array.ConvertAll(runs, run => new HalfSpace([.. point.Zip(run, (own, other) => own - other)], 1));
        if (Polyhedron.Project(new double[point.Length], faces, 1e-9) is not ({ } normal, { } multipliers))
            return false;
        if (Vectors.Dot(normal, normal) * Allowance * Allowance > 1)
            return false;
        double edge = Vectors.Dot(normal, point) - 1 + 1e-6;
        return IsUnlikelyEmpty(probes.Count(probe => Vectors.Dot(normal, probe) > edge), multipliers.Count(each => each > 0));
    }

    /// <summary>
    /// With many inputs, a ball in the middle of an even design holds much of the region, though the runs are nearer to its
    /// centre than to each other. So a hole must also be wider than their spacing.
    /// </summary>
    private bool IsInHole(double[] point)
    {
        double nearest = runs.Min(run => SquaredDistance(point, run, withSlack: true));
        return nearest > squaredSpacing && IsUnlikelyEmpty(probes.Count(probe => SquaredDistance(point, probe) < nearest), 1);
    }

    private double SquaredDistance(double[] a, double[] b, bool withSlack = false)
    {
        double sum = 0;
        for (int axis = 0; axis < a.Length; axis++)
        {
            double gap = Math.Max(Math.Abs(a[axis] - b[axis]) - (withSlack ? slack[axis] : 0), 0);
            sum += gap * gap;
        }
        return sum;
    }

    /// <summary>Among n random runs, an empty space that m of them bound holds a share that is Beta(m, n − m + 1).</summary>
    private bool IsUnlikelyEmpty(int probesInside, int touching)
    {
        double share = (double)probesInside / probes.Length;
        return share >= SmallestShare && Beta.CDF(touching, runs.Length - touching + 1, share) > 1 - Chance;
    }
}
