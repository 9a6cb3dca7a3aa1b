using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// What the logarithm of one replication's variance is regressed on: 1; the logarithm of the mean's distance from each bound;
/// and for each input, a straight line and some cosines that count for less the faster they are.
/// </summary>
/// <param name="Box">Beyond it, an input counts as on its edge.</param>
/// <param name="Bounds">Of the response.</param>
/// <param name="TermsPerInput">Zero for a variance that does not depend on the inputs.</param>
/// <param name="LeastMean">A mean counts as no less than this,</param>
/// <param name="GreatestMean">and no more than this.</param>
internal sealed record VarianceTerms(InputBox Box, Bound[] Bounds, int TermsPerInput, double LeastMean, double GreatestMean)
{
    /// <summary>How many terms come before those of the inputs.</summary>
    public int LeadingCount => 1 + Bounds.Length;

    public int Count => LeadingCount + TermsPerInput * Box.Inputs;

    public void Write(ReadOnlySpan<double> point, double mean, Span<double> terms)
    {
        terms.Clear();
        terms[0] = 1;
        mean = Math.Clamp(mean, LeastMean, GreatestMean);
        for (int i = 0; i < Bounds.Length; i++)
            terms[1 + i] = Math.Log((Math.Max(Bounds[i].Gap(mean), 0) + Bounds[i].SmallGap) / Bounds[i].TypicalGap);
        for (int input = 0; input < Box.Inputs && TermsPerInput > 0; input++)
        {
            if (!Box.Varies(input))
                continue;
            double unit = Math.Clamp(Box.ToUnit(point[input], input), 0, 1);
            Span<double> own = terms.Slice(LeadingCount + input * TermsPerInput, TermsPerInput);
            own[0] = Math.Sqrt(12) * (unit - 0.5);

            // cos((j + 1)t) = 2 cos t · cos jt − cos((j − 1)t)
            double first = Math.Cos(Math.PI * unit), previous = 1, current = first;
            for (int j = 2; j <= own.Length; j++)
            {
                (previous, current) = (current, 2 * first * current - previous);
                own[j - 1] = Math.Sqrt(2) * current / j;
            }
        }
    }
}

/// <summary>The variance of one replication, as a function of the inputs and of the mean there.</summary>
/// <param name="Terms">What its logarithm is a weighted sum of.</param>
/// <param name="Coefficients">One for each term.</param>
/// <param name="Covariance">Of those estimates, row after row.</param>
/// <param name="Least">The logarithm is held between this and <paramref name="Greatest"/>: its range over the design.</param>
/// <param name="Greatest">See <paramref name="Least"/>.</param>
internal sealed record VarianceRegression(VarianceTerms Terms, double[] Coefficients, double[] Covariance, double Least,
    double Greatest)
{
    /// <summary>At each of some points, with their means.</summary>
    /// <param name="points">Point after point.</param>
    /// <param name="means">Replaced by the variances.</param>
    /// <param name="allowsForError">
    /// Whether to give the expectation over the coefficients' errors, and not the best estimate.
    /// </param>
    public void Evaluate(ReadOnlySpan<double> points, Span<double> means, bool allowsForError)
    {
        int inputs = Terms.Box.Inputs, count = Terms.Count;
        var terms = new double[count];
        for (int point = 0; point < means.Length; point++)
        {
            Terms.Write(points.Slice(point * inputs, inputs), means[point], terms);
            double logarithm = Vectors.Dot(terms, Coefficients);
            for (int i = 0; i < count && allowsForError; i++)
                logarithm += terms[i] * Vectors.Dot(terms, Covariance.AsSpan(i * count, count)) / 2;
            means[point] = Math.Exp(Math.Clamp(logarithm, Least, Greatest));
        }
    }
}
