using System.Numerics;
using System.Runtime.CompilerServices;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Models;

/// <summary>From the user's points to scaled, warped coordinates and trend functions.</summary>
internal sealed class PointEncoder(InputBox box, TrendModel trend, double[] parameters) : IPointEncoder
{
    private const double Farthest = 1e100;

    private readonly Warp[] warps = Array.ConvertAll(parameters[Parameters.Bend(0, box.Inputs)..], bend => new Warp(bend));

    public TrendModel Trend => trend;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Encode(ReadOnlySpan<double> points, Span<double> features, int stride)
    {
        int inputs = warps.Length, count = points.Length / inputs;
        for (int input = 0; input < inputs; input++)
        {
            (double lower, double width, double scale, Warp warp) =
                (box.Lower[input], box.Widths[input], parameters[Parameters.Scale(input)], warps[input]);
            Span<double> row = features.Slice(input * stride, count);
            for (int j = 0; j < row.Length; j++)
                row[j] = points[j * inputs + input];

            // Without a warp, whole vectors take the steps of Place.
            int at = 0;
            for (; warp.IsStraight && at <= row.Length - Vector<double>.Count; at += Vector<double>.Count)
            {
                Vector<double> placed = scale * ((new Vector<double>(row[at..]) - new Vector<double>(lower)) / width);
                Vector.ClampNative(placed, new Vector<double>(-Farthest), new Vector<double>(Farthest)).CopyTo(row[at..]);
            }
            for (; at < row.Length; at++)
                row[at] = Place(row[at], lower, width, scale, warp);
        }
        if (trend.FeatureCount > 0)
            trend.Evaluate(points, features[(inputs * stride)..], stride);
    }

    /// <summary>One scaled coordinate.</summary>
    public double Place(double value, int input) =>
        Place(value, box.Lower[input], box.Widths[input], parameters[Parameters.Scale(input)], warps[input]);

    /// <summary>Scaled coordinates, point after point.</summary>
    public double[] Place(ReadOnlySpan<double> points)
    {
        var scaled = new double[points.Length];
        for (int at = 0; at < scaled.Length; at++)
            scaled[at] = Place(points[at], at % warps.Length);
        return scaled;
    }

    /// <summary>The derivative of a scaled coordinate by the user's.</summary>
    public double Slope(double value, int input) =>
        parameters[Parameters.Scale(input)] * warps[input].Slope(box.ToUnit(value, input)) / box.Widths[input];

    // The same steps as a design point takes, so that a query at one is at distance zero exactly.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Place(double value, double lower, double width, double scale, Warp warp) =>
        double.ClampNative(scale * warp.Apply((value - lower) / width), -Farthest, Farthest);
}
