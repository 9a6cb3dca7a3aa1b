using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Simulations;

/// <summary>One run of a simulation: where, which of that point's replications it is, counting from 1, and its seed.</summary>
internal readonly record struct Replication(double[] Point, int Number, long Seed);

/// <summary>
/// Numbers and seeds the runs at some points. A seed follows from the point and the replication's number, so a later stage
/// that goes on counting never repeats a run of an earlier one.
/// </summary>
internal static class Replications
{
    // Seeds stay exact in a spreadsheet, which keeps 15 digits.
    private const int SeedBits = 48;

    /// <param name="requests">Each point, the runs already made there, and how many more to make. A point may come again.</param>
    /// <param name="seed">Varies all the runs' seeds.</param>
    /// <param name="paired">Whether replications with one number share a seed at all points: common random numbers.</param>
    public static IEnumerable<Replication> Plan(IEnumerable<(double[] Point, int Made, int More)> requests,
        long seed, bool paired)
    {
        var counts = new Dictionary<double[], int>(InputsComparer.Instance);
        foreach ((double[] point, int made, int more) in requests)
        {
            int before = Math.Max(made, counts.GetValueOrDefault(point));
            counts[point] = before + more;
            ulong key = (paired ? [] : point).Aggregate((ulong)seed,
                (hash, value) => RandomStream.Mix(hash) ^ BitConverter.DoubleToUInt64Bits(value + 0.0));
            for (int number = before + 1; number <= before + more; number++)
                yield return new(point, number, (long)(new RandomStream((long)key, number).NextBits() >> (64 - SeedBits)));
        }
    }
}
