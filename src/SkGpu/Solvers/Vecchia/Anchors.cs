using System.Runtime.CompilerServices;
using SkGpu.Kernels;

namespace SkGpu.Solvers;

/// <summary>Chooses the design points at which the surface itself is estimated from all the data.</summary>
internal static class Anchors
{
    /// <summary>Their dense algebra takes a fraction of a second.</summary>
    public const int Most = 2000;

    private const int CandidatesPerAnchor = 16;

    /// <summary>
    /// Each is the farthest from those before it, among the first points of an order. They come back in spatial order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int[] Choose(double[] scaled, int inputs, int[] order, int most)
    {
        int[] candidates = order[..Math.Min(order.Length, CandidatesPerAnchor * most)],
            chosen = new int[Math.Min(order.Length, most)];
        double[] points = NeighbourGraph.Pick(scaled, inputs, candidates), gaps = new double[candidates.Length];
        Array.Fill(gaps, double.PositiveInfinity);
        for (int anchor = 0, next = 0; anchor < chosen.Length; anchor++)
        {
            ReadOnlySpan<double> last = points.AsSpan(next * inputs, inputs);
            (chosen[anchor], gaps[next]) = (candidates[next], -1);
            double widest = -1;
            for (int candidate = 0, at = 0; candidate < gaps.Length; candidate++)
            {
                double square = 0;
                foreach (double value in last)
                {
                    double difference = points[at++] - value;
                    square += difference * difference;
                }
                double gap = gaps[candidate] = double.MinNative(gaps[candidate], square);
                if (gap > widest)
                    (widest, next) = (gap, candidate);
            }
        }
        return Array.ConvertAll(new KdTree(NeighbourGraph.Pick(scaled, inputs, chosen), inputs).Order, anchor => chosen[anchor]);
    }
}
