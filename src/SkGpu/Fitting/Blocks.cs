using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// Parts of a design for a correlation that ends. The points of a random sample would be out of each other's range, and tell
/// nothing of it, so whole blocks are taken, at the design's own density.
/// </summary>
internal static class Blocks
{
    // Enough blocks to show how the response and its noise change over the region, each wide enough to have an inside.
    private const int FewestBlocks = 10, MostBlocks = 40, SmallestBlock = 40;

    // With so many neighbours left to each point, a random sample serves, and shows the long distances too.
    private const int PlentyOfNeighbours = 100;

    // The winner climbs on as many points as have about so many pairs in range, within these bounds.
    private const double ClimbedPairs = 2e6;
    private const int FewestClimbed = 3000, MostClimbed = 16_000;

    private const int Probes = 64, Averaged = 24;

    /// <summary>The design points on which the parameters are estimated in the end.</summary>
    public static Training Climbed(Training training, RunContext context) =>
        AtMost(training, (int)Math.Clamp(2 * ClimbedPairs / Neighbours(training), FewestClimbed, MostClimbed), context);

    public static Training AtMost(Training training, int size, RunContext context) =>
        training.Data.Count <= size ? training : training.Sample(size, context);

    /// <summary>So many design points, ascending, in blocks that are spread over the design.</summary>
    /// <param name="training">All the data.</param>
    /// <param name="shuffled">Its points in a random order.</param>
    /// <param name="size">How many.</param>
    public static int[] Choose(Training training, int[] shuffled, int size)
    {
        DesignPoints design = training.Problem.Design;
        double neighbours = Neighbours(training);
        if (size >= design.Count || neighbours * size / design.Count >= PlentyOfNeighbours)
            return [.. shuffled.Take(size).Order()];

        // Each stretch of the tree's order is a region, and gives one centre.
        int count = (int)Math.Clamp(size / Math.Max(2 * neighbours, SmallestBlock), FewestBlocks, MostBlocks);
        double[] rates = Array.ConvertAll(Rates(training), BlockRate);
        double[] placed = Support.Place(design.Units, rates, new double[design.Box.Inputs]);
        int[] regions = new KdTree(placed, design.Box.Inputs).Order;
        var random = new RandomStream(training.Options.Seed, stream: 2);
        HashSet<int> chosen = [];
        for (int block = 0; block < count; block++)
        {
            int centre = regions[(int)((block + random.NextDouble()) / count * regions.Length)];
            IEnumerable<int> nearestFirst = shuffled.Where(point => !chosen.Contains(point))
                .OrderBy(point => Distance(placed, design.Box.Inputs, centre, point));
            chosen.UnionWith([.. nearestFirst.Take((size - chosen.Count) / (count - block))]);
        }
        return [.. chosen.Order()];
    }

    /// <summary>
    /// For each design point, the mean of the runs at its nearest ones. It is a first guess at the surface, where a model of some
    /// blocks knows only its trend.
    /// </summary>
    public static double[] NearbyMeans(Evidence data)
    {
        DesignPoints design = data.Design;
        int inputs = design.Box.Inputs;
        var nearest = new int[Math.Min(Averaged, design.Count)];
        var search = new NearestSearch(new(design.Units, inputs), nearest.Length);
        double Around(int point)
        {
            search.Find(design.Units.AsSpan(point * inputs, inputs), nearest);
            double total = nearest.Sum(other => data.Runs.Counts[other] * data.Runs.Means[other]);
            return data.KeepInside(total / nearest.Sum(other => (double)data.Runs.Counts[other]), 0);
        }
        return [.. Enumerable.Range(0, design.Count).Select(Around)];
    }

    /// <summary>A block is a cube in units of the range, or of an input's span where that is shorter.</summary>
    private static double BlockRate(double rate) => rate > 0 ? Math.Max(rate, 1) : 0;

    /// <summary>For each input, how many times its longest support goes into its span. Zero for a category's.</summary>
    private static double[] Rates(Training training)
    {
        Problem problem = training.Problem;
        if (problem.Covariance.TaperRanges is not null)
            return Support.OfTaper(problem).Rates;
        double Rate(int input) => training.Given.Theta is { } theta ? problem.ToScale(theta[input], input)
            : Math.Max(training.Freedom.SmallestScale, 1);
        return [.. Enumerable.Range(0, problem.Inputs).Select(input => problem.Box.CategoryOf(input) < 0 ? Rate(input) : 0)];
    }

    /// <summary>How many design points are within range of one, on average.</summary>
    private static double Neighbours(Training training)
    {
        DesignPoints design = training.Problem.Design;
        double[] placed = Support.Place(design.Units, Rates(training), new double[design.Box.Inputs]);
        int Around(int centre) =>
            Enumerable.Range(0, design.Count).Count(point => Distance(placed, design.Box.Inputs, centre, point) < 1);
        return new RandomStream(0).Permutation(design.Count).Take(Probes).Average(Around);
    }

    private static double Distance(double[] placed, int inputs, int first, int second)
    {
        double greatest = 0;
        for (int input = 0; input < inputs; input++)
            greatest = Math.Max(greatest, Math.Abs(placed[first * inputs + input] - placed[second * inputs + input]));
        return greatest;
    }
}
