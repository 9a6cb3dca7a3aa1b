using System.Runtime.CompilerServices;
using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// Pushes a design's nearest points apart by exchanging one coordinate between two points, which keeps each axis's values.
/// It anneals Morris and Mitchell's criterion, the sum of distance⁻¹⁶ over all pairs.
/// </summary>
/// <param name="points">On the unit cube.</param>
/// <param name="movable">How many of the first axes may be exchanged. The others count only in the distances.</param>
/// <param name="random">Picks the exchanges.</param>
internal sealed class MaximinSearch(double[][] points, int movable, RandomStream random)
{
    // Effort is counted in arithmetic and not in time, so that one seed gives one design on any machine.
    private const double MostWork = 4e8, TrialsPerCoordinate = 1000;

    // The first trials may raise the two points' crowding by this over the number of coordinates, and the last ones by
    // nothing. A small design has only large moves, and needs the most tolerance to leave a local optimum.
    private const double InitialTolerance = 150;

    // Keeps the crowding of coincident points finite.
    private const double Softening = 1e-12;

    private readonly int dimensions = points[0].Length;

    // Each point's part of the criterion when it was last tried.
    private readonly double[] crowding = [.. Enumerable.Repeat(double.PositiveInfinity, points.Length)];

    public void Run(CancellationToken cancellationToken)
    {
        if (dimensions < 2 || points.Length < 3)
            return;
        double workPerTrial = points.Length * (dimensions + 8.0);
        int trials = (int)Math.Min(TrialsPerCoordinate * points.Length * dimensions, MostWork / workPerTrial);
        double tolerance = InitialTolerance / points.Length / dimensions;
        for (int trial = 0; trial < trials; trial++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int a = CrowdedPoint(), axis = random.NextInt(movable);
            TryExchange(a, Partner(a, axis), axis, tolerance * (trials - trial) / trials * random.NextDouble());
        }
    }

    /// <summary>The pair's term of the criterion.</summary>
    private static double Repulsion(double squaredDistance)
    {
        double power = 1 / (Math.Abs(squaredDistance) + Softening);
        power *= power;
        power *= power;
        return power * power;
    }

    private int CrowdedPoint()
    {
        int chosen = random.NextInt(points.Length);
        for (int draw = 1; draw < 4; draw++)
        {
            int rival = random.NextInt(points.Length);
            if (crowding[rival] > crowding[chosen])
                chosen = rival;
        }
        return chosen;
    }

    /// <summary>Another point, usually near along this axis: once a design is good, only small moves improve it.</summary>
    private int Partner(int point, int axis)
    {
        int chosen = 0;
        double nearest = double.PositiveInfinity;
        for (int draws = 1 << random.NextInt(6); draws > 0; draws--)
        {
            int rival = random.NextInt(points.Length - 1);
            rival += rival >= point ? 1 : 0;

            // Exchanging equal values would change nothing.
            double gap = Math.Abs(points[rival][axis] - points[point][axis]) is > 0 and double apart ? apart : 1;
            if (gap < nearest)
                (chosen, nearest) = (rival, gap);
        }
        return chosen;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TryExchange(int a, int b, int axis, double tolerance)
    {
        double[] first = points[a], second = points[b];
        double firstNow = 0, secondNow = 0, firstThen = 0, secondThen = 0;
        for (int i = 0; i < points.Length; i++)
        {
            // The exchange leaves the distance between the two as it is.
            if (i == a || i == b)
                continue;
            double[] other = points[i];
            double toFirst = 0, toSecond = 0;
            for (int j = 0; j < other.Length; j++)
            {
                toFirst += (first[j] - other[j]) * (first[j] - other[j]);
                toSecond += (second[j] - other[j]) * (second[j] - other[j]);
            }
            double change = (second[axis] - first[axis]) * (second[axis] + first[axis] - 2 * other[axis]);
            firstNow += Repulsion(toFirst);
            secondNow += Repulsion(toSecond);
            firstThen += Repulsion(toFirst + change);
            secondThen += Repulsion(toSecond - change);
        }
        bool accept = firstThen + secondThen < (firstNow + secondNow) * (1 + tolerance);
        (crowding[a], crowding[b]) = accept ? (firstThen, secondThen) : (firstNow, secondNow);
        if (accept)
            (first[axis], second[axis]) = (second[axis], first[axis]);
    }
}
