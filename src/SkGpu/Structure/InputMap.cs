using System.Numerics;
using System.Runtime.CompilerServices;
using SkGpu.Data;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Structure;

/// <summary>From a user's point to the covariance's coordinates: into the unit box, through the warp, times the scale.</summary>
internal sealed class InputMap(InputBox box, ParameterRow row)
{
    public InputRule[] Rules { get; } = [.. Enumerable.Range(0, box.Inputs)
        .Select(input => new InputRule(box.Lower[input], box.Widths[input], row.Scale(input), new Warp(row.Bend(input))))];

    public int Inputs => Rules.Length;

    /// <summary>One coordinate.</summary>
    public double Place(double value, int input) => Rules[input].Place<HostFunctions>(value);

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
        InputRule rule = Rules[input];
        var farthest = new Vector<double>(InputRule.Farthest);

        // Without a warp, whole vectors take the rule's steps.
        int at = 0;
        for (; rule.Warp.IsStraight && at <= values.Length - Vector<double>.Count; at += Vector<double>.Count)
        {
            Vector<double> unit = (new Vector<double>(values[at..]) - new Vector<double>(rule.Lower)) / rule.Width;
            Vector.ClampNative(rule.Scale * unit, -farthest, farthest).CopyTo(values[at..]);
        }
        for (; at < values.Length; at++)
            values[at] = rule.Place<HostFunctions>(values[at]);
    }

    /// <summary>The derivative of a coordinate by the user's value.</summary>
    public double Derivative(double value, int input)
    {
        InputRule rule = Rules[input];
        return rule.Scale * rule.Warp.Derivative(rule.ToUnit(value)) / rule.Width;
    }
}

/// <summary>What the prediction kernels read of a point: its coordinates, and then its trend features.</summary>
internal sealed class PointEncoder(InputMap map, TrendModel trend, Family family) : IPointEncoder
{
    /// <remarks>
    /// A device's logarithm rounds a warp otherwise than the host's, which placed the design. A family with a shape can be so
    /// rough that it would feel this at a design point.
    /// </remarks>
    public EncodingPlan? Plan { get; } =
        trend.Monomials is { } monomials && !(family.HasShape() && map.Rules.Any(rule => !rule.Warp.IsStraight))
            ? new(map.Rules, monomials)
            : null;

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
