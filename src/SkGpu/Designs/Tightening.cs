using MathNet.Numerics;

namespace SkGpu.Designs;

/// <summary>Restates linear constraints in the simplest form that allows the same points.</summary>
internal static class Tightening
{
    // A strict limit moves in by this share of the form's span.
    private const double StrictMargin = 1e-7, Rounding = 1e-9;
    private const int LargestDenominator = 1000;

    /// <summary>
    /// Makes strict limits inclusive. A form of whole numbers takes only multiples of some step, and its limits move in to those.
    /// So s &lt; S becomes s − S ≤ −1, and 2a + 2b = 7 is seen to be empty without a search.
    /// </summary>
    public static LinearConstraint Close(LinearConstraint constraint, IReadOnlyList<InputRange> ranges)
    {
        (double lower, double upper) = (constraint.Lower, constraint.Upper);
        if (Step(constraint, ranges) is { } step)
        {
            static double FirstMultiple(double limit, bool isExcluded) =>
                isExcluded ? Math.Floor(limit + Rounding) + 1 : Math.Ceiling(limit - Rounding);
            lower = step * FirstMultiple(lower / step, constraint.ExcludesLower);
            upper = -step * FirstMultiple(-upper / step, constraint.ExcludesUpper);
        }
        else
        {
            // Far from the origin, the margin must also outweigh the rounding.
            double Span(InputRange range) =>
                range.Kind.IsLog ? range.Lower : range.Width + 1e-3 * FeasibleRegion.Magnitude(range, range.Lower);
            double margin =
                StrictMargin * constraint.Inputs.Sum(input => Math.Abs(constraint.Weights[input]) * Span(ranges[input]));
            lower += constraint.ExcludesLower ? Math.Max(margin, 1e-100) : 0;
            upper -= constraint.ExcludesUpper ? Math.Max(margin, 1e-100) : 0;
        }
        return new(constraint.Weights, lower, upper, constraint.Text);
    }

    /// <summary>A constraint in which only one input varies becomes that input's bounds. Some point must meet them all.</summary>
    public static (InputRange[] Ranges, LinearConstraint[] Constraints) IntoRanges(
        IReadOnlyList<InputRange> ranges, IEnumerable<LinearConstraint> constraints)
    {
        InputRange[] narrowed = [.. ranges];
        List<LinearConstraint> left = [.. constraints.DistinctBy(Identity)];
        int[] Varying(LinearConstraint constraint) => Array.FindAll(constraint.Inputs, input => narrowed[input].Width > 0);
        while (left.FindIndex(constraint => Varying(constraint).Length < 2) is >= 0 and int found)
        {
            LinearConstraint single = left[found];
            left.RemoveAt(found);
            if (Varying(single) is not [int input])
                continue;
            double others = single.Inputs.Sum(other => other == input ? 0 : single.Weights[other] * narrowed[other].Lower);
            double first = (single.Lower - others) / single.Weights[input];
            double second = (single.Upper - others) / single.Weights[input];
            narrowed[input] = Narrow(narrowed[input], Math.Min(first, second), Math.Max(first, second));
        }
        return (narrowed, [.. left]);
    }

    private static string Identity(LinearConstraint constraint) =>
        string.Join(' ', constraint.Weights.Append(constraint.Lower).Append(constraint.Upper));

    private static InputRange Narrow(InputRange range, double lower, double upper)
    {
        if (range.Choices.Count > 0)
        {
            double slack = Rounding * range.Width;
            return InputRange.Among(range.Name, range.Kind,
                [.. range.Choices.Where(choice => choice >= lower - slack && choice <= upper + slack)]);
        }
        (lower, upper) = (Math.Clamp(lower, range.Lower, range.Upper), Math.Clamp(upper, range.Lower, range.Upper));
        return range.IsInteger
            ? new(range.Name, range.Nearest(Math.Ceiling(lower - Rounding)), range.Nearest(Math.Floor(upper + Rounding)),
                range.Kind)
            : new(range.Name, NearestPoint.Tidy(range, lower), NearestPoint.Tidy(range, upper), range.Kind);
    }

    /// <summary>
    /// The greatest common divisor of the weights, where the inputs are whole and the weights simple fractions.
    /// </summary>
    private static double? Step(LinearConstraint constraint, IReadOnlyList<InputRange> ranges)
    {
        static bool IsWhole(InputRange range) => range.IsInteger || (range.IsDiscrete && range.Choices.All(double.IsInteger));
        double[] weights = Array.ConvertAll(constraint.Inputs, input => Math.Abs(constraint.Weights[input]));
        bool maySimplify = weights.Max() <= 1e9 && weights.Min() > 0.5 / LargestDenominator;
        if (!maySimplify || !constraint.Inputs.All(input => IsWhole(ranges[input])))
            return null;
        for (int denominator = 1; denominator <= LargestDenominator; denominator++)
        {
            double[] scaled = Array.ConvertAll(weights, weight => weight * denominator);
            long[] whole = Array.ConvertAll(scaled, weight => (long)Math.Round(weight));
            if (scaled.All(weight => Math.Abs(weight - Math.Round(weight)) < 1e-14 * weight))
                return (double)Euclid.GreatestCommonDivisor(whole) / denominator;
        }
        return null;
    }
}
