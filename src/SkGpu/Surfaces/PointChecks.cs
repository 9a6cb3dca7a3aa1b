using System.Numerics;
using System.Runtime.CompilerServices;
using SkGpu.Data;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Surfaces;

/// <summary>The passes over a batch before and after a prediction. Each must be very cheap beside it.</summary>
internal static class PointChecks
{
    /// <summary>Beyond the data's range, or at a level that has no runs.</summary>
    public static bool IsOutside(double value, InputBox box, int input)
    {
        (double from, double to) = box.Inside(input);
        return !(value >= from && value <= to) || (box.UnrunLevels.Length > 0 && box.UnrunLevels.Contains((input, value)));
    }

    /// <summary>Also refuses a coordinate that is not finite.</summary>
    public static long CountOutside(ReadOnlySpan<double> points, InputBox box, IReadOnlyList<string> names, int threads)
    {
        double outside = Workers.Sum(threads, points, box.Inputs, box, CountOutside);
        for (int at = 0; double.IsNaN(outside) && at < points.Length; at++)
        {
            if (!double.IsFinite(points[at]))
                throw NotFinite(at / box.Inputs, names[at % box.Inputs], points[at]);
        }
        return (long)outside;
    }

    public static long CountAbove(ReadOnlySpan<double> values, double limit, int threads) =>
        (long)Workers.Sum(threads, values, 1, limit, CountAbove);

    /// <summary>Whether the sum of squares is finite, which it is only if every value is.</summary>
    public static bool AreModest(ReadOnlySpan<double> values, int threads) =>
        double.IsFinite(Workers.Sum(threads, values, 1, 0, static (part, _) => Vectors.Dot(part, part)));

    /// <summary>Refuses to hand back a result that overflowed. There are as many results for each point.</summary>
    public static void RequireFinite(ReadOnlySpan<double> results, ReadOnlySpan<double> points,
        IReadOnlyList<string> names, int threads = 1) =>
        RequireFinite(results, new PointBatch(points, names.Count), names, threads);

    public static void RequireFinite(ReadOnlySpan<double> results, PointBatch points, IReadOnlyList<string> names, int threads)
    {
        if (AreModest(results, threads))
            return;
        for (int at = 0; at < results.Length; at++)
        {
            if (double.IsFinite(results[at]))
                continue;
            int point = at / (results.Length / points.Count);
            throw new NumericalException(
                $"The prediction at {Observations.Describe(names, points.Pick([point]))} " +
                "is too large to represent. The point is too far outside the data.");
        }
    }

    /// <summary>NaN if a coordinate is not finite.</summary>
    private static double CountOutside(ReadOnlySpan<double> points, InputBox box)
    {
        int inputs = box.Inputs, stretch = inputs * Vector<double>.Count;
        double outside = 0;
        int at = 0;
        if (points.Length >= 64 * stretch && box.UnrunLevels.Length == 0)
        {
            double[] lowest = new double[stretch], highest = new double[stretch];
            for (int i = 0; i < stretch; i++)
                (lowest[i], highest[i]) = box.Inside(i % inputs);
            for (; (at = SkipInside(points, at, lowest, highest)) <= points.Length - stretch; at += stretch)
                outside += CountOneByOne(points, at, at + stretch, box);
        }
        return outside + CountOneByOne(points, at, points.Length, box);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double CountAbove(ReadOnlySpan<double> values, double limit)
    {
        Vector<long> counts = Vector<long>.Zero;
        int at = 0;
        for (; at <= values.Length - Vector<double>.Count; at += Vector<double>.Count)
            counts -= Vector.GreaterThan(new Vector<double>(values[at..]), new Vector<double>(limit));
        long count = Vector.Sum(counts);
        for (; at < values.Length; at++)
            count += values[at] > limit ? 1 : 0;
        return count;
    }

    /// <summary>The start of the first stretch that has a point outside, or that is incomplete.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int SkipInside(ReadOnlySpan<double> points, int at, ReadOnlySpan<double> lowest, ReadOnlySpan<double> highest)
    {
        for (; at <= points.Length - lowest.Length; at += lowest.Length)
        {
            for (int i = 0; i < lowest.Length; i += Vector<double>.Count)
            {
                Vector<double> values = new(points[(at + i)..]), from = new(lowest[i..]), to = new(highest[i..]);
                if (!Vector.LessThanOrEqualAll(from, values) || !Vector.LessThanOrEqualAll(values, to))
                    return at;
            }
        }
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double CountOneByOne(ReadOnlySpan<double> points, int from, int to, InputBox box)
    {
        double outside = 0;
        for (int at = from; at < to; at += box.Inputs)
        {
            bool any = false;
            for (int input = 0; input < box.Inputs; input++)
            {
                any |= IsOutside(points[at + input], box, input);
                if (!double.IsFinite(points[at + input]))
                    return double.NaN;
            }
            outside += any ? 1 : 0;
        }
        return outside;
    }

    private static BadInputException NotFinite(int point, string name, double value) =>
        new(Invariant($"Point {point} (from 0): '{name}' is {value}; it must be a finite number."));
}
