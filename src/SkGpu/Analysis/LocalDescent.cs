using SkGpu.Data;
using SkGpu.Designs;

namespace SkGpu.Analysis;

/// <summary>
/// Finds the best point of a region near a start. Gradients lead the continuous inputs along smooth valleys and boundaries, and
/// the discrete ones step to their neighbours. A compass search then settles on the kinks of rough correlations.
/// </summary>
/// <param name="region">Holds every point that is returned.</param>
/// <param name="landscape">Ranks the points.</param>
/// <param name="held">An input that keeps the start's value.</param>
internal sealed class LocalDescent(FeasibleRegion region, Landscape landscape, int held = -1)
{
    private const double FirstStep = 1.0 / 16, LastStep = 1e-8;
    private const int MostPolls = 400, MostRounds = 20, MostFollowed = 24, MostPaired = 64;

    private readonly int[] free =
        [.. Enumerable.Range(0, region.Ranges.Length).Where(input => region.Varies(input) && input != held)];

    private int[] Discrete => field ??= Array.FindAll(free, input => region.Ranges[input].IsDiscrete);

    private int[] Continuous => field ??= [.. free.Except(Discrete)];

    public double[] From(double[] start) => Compass(Roughly(start));

    /// <summary>Without the compass search.</summary>
    public double[] Roughly(double[] start)
    {
        double[] point = Follow(start);
        int[] numbers = Array.FindAll(free, input => !region.Ranges[input].Kind.IsCategory);
        if (numbers.Length > Continuous.Length)
        {
            // Taken as continuous, whole numbers cover a long way at once.
            double[] rounded = region.Nearest(new GradientDescent(region, landscape, numbers).From(point));
            point = Keeps(start, rounded) ? landscape.Best([point, Follow(rounded)]) : point;
        }

        // After a discrete input moves, the continuous ones must follow before the move can be judged.
        var tried = new HashSet<double[]>(InputsComparer.Instance) { DiscreteValues(point) };
        for (int round = 0; round < MostRounds && Discrete.Length > 0; round++)
        {
            double[][] neighbours =
                [.. Neighbours(point).Where(moved => Keeps(start, moved) && tried.Add(DiscreteValues(moved)))];
            double[] next = landscape.Best([point, .. MostPromising(neighbours).Select(Follow)]);
            if (next == point)
                break;
            point = next;
        }
        return point;
    }

    /// <summary>Moves only the continuous inputs.</summary>
    public double[] Follow(double[] start) => Continuous.Length == 0
        ? start
        : landscape.Best([start, region.Nearest(new GradientDescent(region, landscape, Continuous).From(start))]);

    private bool Keeps(double[] start, double[] moved) => held < 0 || moved[held] == start[held];

    private double[] DiscreteValues(double[] point) => Array.ConvertAll(Discrete, input => point[input]);

    /// <summary>With no continuous input to follow, it takes two steps at once to move along the boundary of a limit.</summary>
    private double[][] Neighbours(double[] point)
    {
        double[][] near = [.. region.Moves(point, 0)];
        bool inPairs = Continuous.Length == 0 && landscape.HasLimits && near.Length <= MostPaired;
        return inPairs ? [.. near, .. near.SelectMany(first => region.Moves(first, 0))] : near;
    }

    private IEnumerable<double[]> MostPromising(double[][] points) => points.Length <= MostFollowed
        ? points
        : points.Zip(landscape.Assess(points)).OrderBy(pair => pair.Second.Rank).Take(MostFollowed).Select(pair => pair.First);

    private double[] Compass(double[] point)
    {
        double step = FirstStep;
        for (int poll = 0; poll < MostPolls && step > LastStep; poll++)
        {
            double[] next = landscape.Best([point, .. region.Moves(point, step).Where(moved => Keeps(point, moved))]);
            (point, step) = (next, next == point ? step / 4 : Math.Min(2 * step, FirstStep));
        }
        return point;
    }
}
