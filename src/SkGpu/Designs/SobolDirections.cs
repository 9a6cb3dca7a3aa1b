using System.Numerics;
using System.Runtime.CompilerServices;
using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// Direction numbers for a Sobol' sequence, found when first needed. Each axis takes the next primitive polynomial over
/// GF(2). Its initial numbers are free, and are the best of some random candidates: those that best integrate
/// its interactions with the earlier axes, at every power of two up to 4,096 points.
/// </summary>
internal static class SobolDirections
{
    public const int Digits = 32;

    private const int ScoredPoints = 4096, Candidates = 32;

    private static readonly Lock Gate = new();
    private static readonly List<uint[]> Found = [];

    // The mean over points of Π ω(x), over a set of axes, is proportional to the scrambled variance of that set's
    // multilinear interaction. ω depends on the number z of leading zero digits: 4/3 − (7/3)4⁻ᶻ.
    private static readonly double[] Omega =
        [.. Enumerable.Range(0, Digits + 1).Select(zeros => (4 - Math.ScaleB(7, -2 * zeros)) / 3)];

    // At each point: the sum of ω over the axes found so far, and of its products over their pairs.
    private static readonly double[] Singles = new double[ScoredPoints], Pairs = new double[ScoredPoints];

    private static uint polynomial = 1;

    /// <summary>The axis's direction numbers, as binary fractions with the first digit in the top bit.</summary>
    public static uint[] Of(int axis)
    {
        lock (Gate)
        {
            while (Found.Count <= axis)
                Add(Found.Count == 0 ? [.. Enumerable.Range(0, Digits).Select(k => 1u << (Digits - 1 - k))] : BestCandidate());
            return Found[axis];
        }
    }

    private static uint[] BestCandidate()
    {
        do
            polynomial += 2;
        while (!IsPrimitive(polynomial));

        // All the triples together count about half as much as all the pairs.
        double[] weights = [.. Singles.Zip(Pairs, (singles, pairs) => singles + pairs / Found.Count)];
        var random = new RandomStream(polynomial);
        return Enumerable.Range(0, Candidates).Select(_ => Candidate(random)).MinBy(candidate => Score(candidate, weights))!;
    }

    /// <summary>Whether the powers of x, modulo this polynomial, run through every non-zero remainder.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsPrimitive(uint modulus)
    {
        int degree = BitOperations.Log2(modulus), period = 0;
        uint power = 1;
        do
        {
            power <<= 1;
            power ^= (power >> degree) * modulus;
            period++;
        }
        while (power != 1);
        return period == (1 << degree) - 1;
    }

    /// <summary>Random odd initial numbers, continued by the polynomial's recurrence.</summary>
    private static uint[] Candidate(RandomStream random)
    {
        int degree = BitOperations.Log2(polynomial);
        uint[] directions = new uint[Digits];
        for (int k = 0; k < degree; k++)
            directions[k] = ((uint)random.NextBits() | 1) << (Digits - 1 - k);
        for (int k = degree; k < Digits; k++)
        {
            directions[k] = directions[k - degree] >> degree;
            for (int back = 1; back <= degree; back++)
                directions[k] ^= ((polynomial >> (degree - back)) & 1) * directions[k - back];
        }
        return directions;
    }

    /// <summary>The product of the variances at each power of two, so that each size counts alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Score(uint[] directions, double[] weights)
    {
        double score = 1, sum = 0;
        uint coordinate = 0;
        for (int count = 1; count <= ScoredPoints; count++)
        {
            sum += weights[count - 1] * Advance(ref coordinate, directions, count);
            if (BitOperations.IsPow2(count))
                score *= sum;
        }
        return score;
    }

    private static void Add(uint[] directions)
    {
        uint coordinate = 0;
        for (int point = 0; point < ScoredPoints; point++)
        {
            double omega = Advance(ref coordinate, directions, point + 1);
            Pairs[point] += Singles[point] * omega;
            Singles[point] += omega;
        }
        Found.Add(directions);
    }

    /// <summary>Returns ω at a coordinate, and moves it on to the next point in Gray-code order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Advance(ref uint coordinate, uint[] directions, int next)
    {
        double omega = Omega[BitOperations.LeadingZeroCount(coordinate)];
        coordinate ^= directions[BitOperations.TrailingZeroCount(next)];
        return omega;
    }
}
