using System.Globalization;
using MathNet.Numerics.Statistics;
using SkGpu.Designs;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>
/// Finds the groups of inputs that have one total at every design point. A model knows nothing of other totals.
/// </summary>
internal static class DataMixtures
{
    // Parts in a file are often rounded to two or three digits. Their total may stray by this share of itself,
    // and by this share of the widest part's range.
    private const double OfTotal = 0.011, OfWidth = 0.1;
    private const int MostRows = 2048;

    /// <summary>
    /// Regresses each input on those before it. The last part of a mixture has a weight of −1 on each other part.
    /// </summary>
    public static List<MixtureParts> Find(Observations data)
    {
        var mixtures = new List<MixtureParts>();
        var basis = new GrowingBasis();
        var independent = new List<int>();
        long[] rows = PointBatch.Spread(Math.Min(data.Count, MostRows), data.Count);
        foreach (int input in Enumerable.Range(0, data.InputCount).Where(input => MayBePart(data, input)))
        {
            double[] values = Array.ConvertAll(rows, row => data.Points[(int)row].Inputs[input]);
            double mean = values.Average();
            double[] centred = Array.ConvertAll(values, value => value - mean);
            (double[] weights, double[] remainder) = basis.Split(centred);
            int[] parts = [.. independent.Where((_, i) => weights[i] < -0.5), input];
            bool isNew = !mixtures.Exists(known => known.Inputs.Intersect(parts).Any());
            if (isNew && Total(data, parts) is { } total)
            {
                mixtures.Add(new(parts, total));
            }
            else if (Vectors.LargestMagnitude(remainder) > 1e-6 * Vectors.LargestMagnitude(centred))
            {
                basis.Add(centred);
                independent.Add(input);
            }
        }
        return mixtures;
    }

    private static bool MayBePart(Observations data, int input) =>
        data.InputKinds[input].Form != InputForm.Category && data.Points.All(point => point.Inputs[input] >= 0);

    /// <summary>The shortest number among the rounded totals. Null where they differ by more than rounding.</summary>
    private static double? Total(Observations data, int[] parts)
    {
        if (parts.Length is < 2 or > MixtureMap.MostFractions || data.Count <= parts.Length)
            return null;
        double[] sums = [.. data.Points.Select(point => parts.Sum(input => point.Inputs[input]))];
        double Width(int input) => data.Points.Max(point => point.Inputs[input]) - data.Points.Min(point => point.Inputs[input]);
        (double least, double most, double median) = (sums.Min(), sums.Max(), sums.Median());
        double total = Enumerable.Range(1, 17)
            .Select(digits =>
                double.Parse(median.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
            .First(rounded => rounded >= least * (1 - 1e-12) && rounded <= most * (1 + 1e-12));
        double stray = Math.Max(most - total, total - least);
        return total > 0 && stray <= OfTotal * total && stray <= OfWidth * parts.Max(Width) ? total : null;
    }
}
