using System.Numerics;
using System.Runtime.CompilerServices;
using SkGpu.Data;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Structure;

/// <summary>From a user's point to the covariance's coordinates: into the unit box, through the warp, times the scale.</summary>
internal sealed class InputMap(InputBox box, ParameterRow row)
{
    /// <summary>Coordinates are held within this, so that their squares stay finite.</summary>
    public const double Farthest = 1e100;

    private readonly double[] scales = row.Scales;
    private readonly Warp[] warps = Array.ConvertAll(row.Bends, bend => new Warp(bend));

    public int Inputs => scales.Length;

    /// <summary>One coordinate.</summary>
    public double Place(double value, int input) =>
        Place(value, box.Lower[input], box.Widths[input], scales[input], warps[input]);

    /// <summary>Coordinates, point after point.</summary>
    public double[] Place(ReadOnlySpan<double> points)
    {
        var placed = new double[points.Length];
        for (int at = 0; at < placed.Length; at++)
            placed[at] = Place(points[at], at % Inputs);
        return placed;
    }

    /// <summary>Replaces many values of one input by their coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PlaceAll(Span<double> values, int input)
    {
        double lower = box.Lower[input], width = box.Widths[input], scale = scales[input];
        Warp warp = warps[input];

        // Without a warp, whole vectors take the steps of Place.
        int at = 0;
        for (; warp.IsStraight && at <= values.Length - Vector<double>.Count; at += Vector<double>.Count)
        {
            Vector<double> placed = scale * ((new Vector<double>(values[at..]) - new Vector<double>(lower)) / width);
            Vector.ClampNative(placed, new Vector<double>(-Farthest), new Vector<double>(Farthest)).CopyTo(values[at..]);
        }
        for (; at < values.Length; at++)
            values[at] = Place(values[at], lower, width, scale, warp);
    }

    /// <summary>The derivative of a coordinate by the user's value.</summary>
    public double Derivative(double value, int input) =>
        scales[input] * warps[input].Derivative(box.ToUnit(value, input)) / box.Widths[input];

    // The same steps as a design point takes, so that a query at one is at distance zero exactly.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Place(double value, double lower, double width, double scale, Warp warp) =>
        double.ClampNative(scale * warp.Apply((value - lower) / width), -Farthest, Farthest);
}

/// <summary>What the prediction kernels read of a point: its coordinates, and then its trend features.</summary>
internal sealed class PointEncoder(InputMap map, TrendModel trend) : IPointEncoder
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Encode(ReadOnlySpan<double> points, Span<double> features, int stride)
    {
        int inputs = map.Inputs, count = points.Length / inputs;
        for (int input = 0; input < inputs; input++)
        {
            Span<double> values = features.Slice(input * stride, count);
            for (int j = 0; j < values.Length; j++)
                values[j] = points[j * inputs + input];
            map.PlaceAll(values, input);
        }
        if (trend.FeatureCount > 0)
            trend.Evaluate(points, features[(inputs * stride)..], stride);
    }
}
