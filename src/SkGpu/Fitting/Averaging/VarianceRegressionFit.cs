using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>What one design point says of the variance there.</summary>
/// <param name="Point">Its number.</param>
/// <param name="Mean">The best estimate of its mean, within the bounds.</param>
/// <param name="Squares">A sum of squares: of its replications, of its residual, or of both.</param>
/// <param name="Freedom">Their degrees of freedom.</param>
/// <param name="Count">Its number of runs.</param>
internal readonly record struct VarianceEvidence(int Point, double Mean, double Squares, double Freedom, double Count);

/// <summary>
/// Fits a <see cref="VarianceRegression"/> by penalised gamma regression. Each input's terms have a normal prior whose width is
/// estimated too, so an input that does not affect the noise drops out.
/// </summary>
internal sealed class VarianceRegressionFit
{
    private const int MostSteps = 30, MostEvidence = 20_000, InputTerms = 24, FewestPerInput = 2, MostPerInput = 12;

    // The prior width of an input's terms, and what it counts as beside the data.
    private const double TypicalWidth = 0.15, TypicalWidthWeight = 0.5;

    // Where runs pile up on a bound, the variance goes as the distance from it, as that of a count does. Elsewhere it may go as
    // any power.
    private const double PiledPowerWidth = 0.1, PowerWidth = 0.7;

    // The share of the typical variance that is added to each, so that none can collapse.
    private const double Floor = 1e-3, PiledFloor = 0.1;

    private const double RareKurtosis = 3;

    // With more terms than this, MathNet's inverses would take longer than the rest of a fit.
    private const int FewTerms = 100;

    private readonly VarianceTerms terms;
    private readonly VarianceEvidence[] evidence;
    private readonly double[][] rows;
    private readonly double[] variances, centres, coefficients, weights, widths;
    private readonly bool isPiled;
    private double dispersion = 1;

    private VarianceRegressionFit(DesignPoints design, VarianceTerms terms, VarianceEvidence[] evidence)
    {
        (this.terms, this.evidence) = (terms, evidence);
        isPiled = terms.Bounds.Any(bound => bound.IsPiled);
        rows = Array.ConvertAll(evidence, each =>
        {
            var row = new double[terms.Count];
            terms.Write(design.Point(each.Point), each.Mean, row);
            return row;
        });
        variances = Floored();
        centres = new double[terms.Count];
        foreach ((int i, Bound bound) in terms.Bounds.Index())
            centres[1 + i] = bound.IsPiled ? 1 : 0;
        coefficients = [.. centres];
        double expected = evidence.Select((each, i) => each.Freedom * Math.Exp(Fitted(i))).Sum();
        coefficients[0] = Math.Log(evidence.Select((each, i) => each.Freedom * variances[i]).Sum() / expected);
        weights = [.. evidence.Select(Weight)];
        widths = [.. Enumerable.Repeat(TypicalWidth, terms.TermsPerInput > 0 ? design.Box.Inputs : 0)];
    }

    /// <param name="design">Where the evidence lies.</param>
    /// <param name="bounds">Of the response.</param>
    /// <param name="evidence">Some of it is positive.</param>
    /// <param name="isConstant">Whether to fit one level alone.</param>
    public static VarianceRegression Fit(DesignPoints design, Bound[] bounds, VarianceEvidence[] evidence, bool isConstant)
    {
        int perInput = isConstant ? 0 : Math.Clamp(InputTerms / design.Box.Inputs, FewestPerInput, MostPerInput);
        var terms = new VarianceTerms(design.Box, isConstant ? [] : bounds, perInput, evidence.Min(each => each.Mean),
            evidence.Max(each => each.Mean));
        VarianceEvidence[] used = Array.FindAll(evidence, each => each.Freedom > 1e-9);
        if (used.Length > MostEvidence)
        {
            // So few coefficients are known well enough from a sample. It keeps the largest variance, so that one is positive.
            int[] order = new RandomStream(1).Permutation(used.Length);
            used = [.. order.Take(MostEvidence).Order().Select(i => used[i]), used.MaxBy(each => each.Squares)];
        }
        return new VarianceRegressionFit(design, terms, used).Run();
    }

    private VarianceRegression Run()
    {
        Matrix<double> information = Information(), covariance = information;
        for (int step = 0; step < MostSteps; step++)
        {
            double[] penalties = Penalties();
            covariance = Inverse(information + Matrix<double>.Build.DenseOfDiagonalArray(penalties));
            if (step == 0 && !isPiled)
            {
                StepByLogarithms(covariance);
                continue;
            }
            double change = Step(covariance, penalties);
            if (step is 3 or 5)
            {
                EstimateDispersion();
                information = Information();
                continue;
            }
            if (step > 3)
                EstimateWidths(covariance, penalties);
            if (step > 5 && change < 0.03)
                break;
        }
        double[] fitted = [.. rows.Select((_, i) => Fitted(i))];
        return new(terms, coefficients, covariance.ToRowMajorArray(), fitted.Min(), fitted.Max());
    }

    private static Matrix<double> Inverse(Matrix<double> symmetric)
    {
        if (symmetric.RowCount <= FewTerms)
            return symmetric.Inverse();
        using var host = new HostBackend(threads: 1);
        double[] values = symmetric.ToColumnMajorArray();
        return host.Solve(values, new double[symmetric.RowCount], values, CancellationToken.None) is null
            ? symmetric.Inverse()
            : Matrix<double>.Build.Dense(symmetric.RowCount, symmetric.RowCount, values);
    }

    private double Fitted(int i) => Vectors.Dot(rows[i], coefficients);

    private double Ratio(int i) => variances[i] * Math.Exp(-Fitted(i));

    /// <summary>
    /// The floor falls toward a bound as the square of the distance, so a response that spans decades keeps them.
    /// </summary>
    private double[] Floored()
    {
        double[] relative = [.. evidence.Select(_ => 1.0)];
        if (terms.Bounds is [Bound bound, ..])
        {
            double[] gaps = Array.ConvertAll(evidence, each => bound.Gap(each.Mean) + bound.SmallGap);
            double average = gaps.Average();
            relative = Array.ConvertAll(gaps, gap => Math.Pow(Math.Min(1, gap / average), 2));
        }
        double[] ratios = [.. evidence.Select((each, i) => each.Squares / each.Freedom / relative[i])];
        double cap = Vectors.Quantile(ratios.Where(ratio => ratio > 0), 0.9);
        double[] shares = [.. evidence.Select((each, i) => each.Freedom * relative[i])];
        double typical = ratios.Select((ratio, i) => shares[i] * Math.Min(ratio, cap)).Sum() / shares.Sum();
        return [.. ratios.Select((ratio, i) => relative[i] * (ratio + (isPiled ? PiledFloor : Floor) * typical))];
    }

    /// <summary>One over the relative variance of a sample variance. Where events are rare, a run of zeros says little.</summary>
    private double Weight(VarianceEvidence each, int i)
    {
        double rarity = terms.Bounds.Where(bound => bound.IsPiled)
            .Sum(bound => Math.Pow(bound.Gap(each.Mean) + bound.SmallGap, -2));
        return 1 / (2 / each.Freedom + RareKurtosis * rarity * Math.Exp(Fitted(i)) / each.Count);
    }

    private Matrix<double> Information()
    {
        int count = terms.Count;
        var sums = new double[count * count];
        foreach ((int i, double[] row) in rows.Index())
        {
            for (int term = 0; term < count; term++)
                Vectors.AddScaled(sums.AsSpan(term * count), weights[i] * row[term], row);
        }
        return Matrix<double>.Build.Dense(count, count, sums);
    }

    private double[] Penalties() =>
    [
        1e-6,
        .. terms.Bounds.Select(bound => Math.Pow(bound.IsPiled ? PiledPowerWidth : PowerWidth, -2)),
        .. widths.SelectMany(width => Enumerable.Repeat(1 / (width * width), terms.TermsPerInput)),
    ];

    /// <summary>Σ weight · residual · row.</summary>
    private Vector<double> Score(Func<int, double> residual)
    {
        var score = new double[terms.Count];
        for (int i = 0; i < rows.Length; i++)
            Vectors.AddScaled(score, weights[i] * residual(i), rows[i]);
        return Vector<double>.Build.Dense(score);
    }

    /// <summary>Least squares on logarithms crosses many decades at once.</summary>
    private void StepByLogarithms(Matrix<double> covariance)
    {
        Vectors.AddScaled(coefficients, 1, (covariance * Score(i => Math.Log(Ratio(i)))).ToArray());
        coefficients[0] += Math.Log(weights.Select((weight, i) => weight * Ratio(i)).Sum() / weights.Sum());
    }

    /// <summary>A damped step of Fisher scoring. Returns the most that a whole one would move a fitted logarithm.</summary>
    private double Step(Matrix<double> covariance, double[] penalties)
    {
        Vector<double> pull =
            Vector<double>.Build.Dense(terms.Count, term => penalties[term] * (coefficients[term] - centres[term]));
        double[] move = (covariance * (Score(i => Ratio(i) - 1) - pull)).ToArray();
        double largest = rows.Max(row => Math.Abs(Vectors.Dot(row, move)));
        Vectors.AddScaled(coefficients, Math.Min(0.7, 1.5 / largest), move);
        return largest;
    }

    /// <summary>
    /// The squares of skewed or heavy-tailed noise scatter more than normal theory says. Taken at their word, they would give
    /// a point with a high run a high variance, and so bias the mean low. So all weights are divided by Pearson's statistic.
    /// </summary>
    private void EstimateDispersion()
    {
        double before = dispersion;
        dispersion = Math.Max(before * weights.Select((weight, i) => weight * Math.Pow(Ratio(i) - 1, 2)).Average(), 1);
        foreach (ref double weight in weights.AsSpan())
            weight *= before / dispersion;
    }

    /// <summary>Each input's squared coefficients, over the degrees of freedom that they use up.</summary>
    private void EstimateWidths(Matrix<double> covariance, double[] penalties)
    {
        for (int input = 0; input < widths.Length; input++)
        {
            IEnumerable<int> own = Enumerable.Range(terms.LeadingCount + input * terms.TermsPerInput, terms.TermsPerInput);
            double squares = own.Sum(term => coefficients[term] * coefficients[term]);
            double used = own.Sum(term => 1 - penalties[term] * covariance[term, term]);
            widths[input] = Math.Sqrt((squares + TypicalWidthWeight * TypicalWidth * TypicalWidth) / (used + TypicalWidthWeight));
        }
    }
}
