using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Models;

namespace SkGpu.Estimation;

/// <summary>
/// The parameters that are free in one candidate model, as the optimiser sees them: logarithms, but for the bends,
/// within bounds that come from the design.
/// </summary>
internal sealed class SearchSpace
{
    /// <summary>τ², relative to the variance of the means.</summary>
    public const double SmallestVariance = 1e-12, LargestVariance = 1e8;

    // The restricted likelihood can rise without end as τ² and the ranges grow together. Predictions gain only rounding error.
    private const double LargestRestrictedVariance = 1e4;

    private const double LargestBend = 7;

    // At the lower bound, an input's whole span takes about 1e-8 off the correlation.
    private const double SmallestSmoothScale = 1e-4, SmallestRoughScale = 1e-8;

    // At the upper bound, the two nearest values of an input are this many half-correlation distances apart.
    private const double FarApart = 30, LargestScale = 1e7;

    // The same for typical neighbours, where the family is left open.
    private const double TypicallyApart = 2;

    private readonly double[] fixedRow;

    /// <param name="set">Its options say which parameters are given.</param>
    /// <param name="correlation">The family.</param>
    /// <param name="bent">The inputs that are warped.</param>
    /// <param name="noiseRange">Frees a noise scale that the set has settled.</param>
    public SearchSpace(TrainingSet set, Correlation correlation, int[] bent, (double, double)? noiseRange = null)
    {
        (Set, Correlation, Bent) = (set, correlation, bent);
        Problem = set.Problem(correlation, isWarped: bent.Length > 0);
        Family family = Problem.Family;
        FitOptions options = set.Options;
        int inputs = Problem.Inputs;
        fixedRow = new double[Problem.ParameterCount];
        fixedRow[Parameters.Variance] = options.Tau2 is { } tau2 ? set.ToVariance(tau2) : 1;
        fixedRow[Parameters.NoiseScale] = 1;
        fixedRow[Parameters.Shape] = family.HasShape() ? options.Shape ?? 1.5 : 0;
        double[] table = family.ShapeTable(fixedRow[Parameters.Shape]);
        bool isSmooth = 1 - family.Scalar().Between([1e-4], [0], table) < 1e-6;
        HalfDistance = family.Scalar().HalfDistance(table);
        Spread = isSmooth ? 0.5 : 1;

        var free = new List<(int Index, double Lower, double Upper)>();
        if (options.Tau2 is null)
            free.Add((Parameters.Variance, SmallestVariance, options.Reml ? LargestRestrictedVariance : LargestVariance));
        if ((noiseRange ?? set.Noise.ScaleRange) is var (lower, upper))
            free.Add((Parameters.NoiseScale, lower, upper));
        if (family.HasShape() && options.Shape is null)
        {
            free.Add(family == Family.Matern
                ? (Parameters.Shape, 0.25, MaternMixture.LargestOrder / 2)
                : (Parameters.Shape, 0.1, 2));
        }

        for (int input = 0; input < inputs; input++)
        {
            double smallest = isSmooth && !family.HasShape() ? SmallestSmoothScale : SmallestRoughScale;
            fixedRow[Parameters.Scale(input)] = options.Theta is { } theta
                ? set.ToScale(family.Scalar(), theta[input], input)
                : smallest;
            if (options.Theta is null && set.Box.Varies(input))
                free.Add((Parameters.Scale(input), smallest, Math.Clamp(HalfDistance / ShortestReach(input), 1, LargestScale)));
        }
        free.AddRange(bent.Select(input => (Parameters.Bend(input, inputs), -LargestBend, LargestBend)));
        Free = [.. free.Select(parameter => parameter.Index)];
        Lower = [.. free.Select(parameter => ToCoordinate(parameter.Index, parameter.Lower))];
        Upper = [.. free.Select(parameter => ToCoordinate(parameter.Index, parameter.Upper))];
    }

    public TrainingSet Set { get; }

    public Correlation Correlation { get; }

    public int[] Bent { get; }

    public LikelihoodProblem Problem { get; }

    /// <summary>Each coordinate's place in a row of <see cref="Parameters"/>.</summary>
    public int[] Free { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <inheritdoc cref="ScalarCorrelation.HalfDistance"/>
    public double HalfDistance { get; }

    /// <summary>The power of d by which distances grow with the number of inputs: ½ where they add as squares, else 1.</summary>
    public double Spread { get; }

    /// <summary>The log scale at which an input's whole span takes only about 1e-4 off the correlation.</summary>
    public double FlatScale => Math.Log(HalfDistance) - 9 * Spread;

    public bool IsScale(int index) => index >= Parameters.Scale(0) && !IsBend(index);

    public bool IsBend(int index) => index >= Parameters.Bend(0, Problem.Inputs);

    public void WriteRow(ReadOnlySpan<double> position, Span<double> row)
    {
        fixedRow.CopyTo(row);
        for (int i = 0; i < Free.Length; i++)
            row[Free[i]] = IsBend(Free[i]) ? position[i] : Math.Exp(position[i]);
    }

    public double[] ToRow(ReadOnlySpan<double> position)
    {
        var row = new double[fixedRow.Length];
        WriteRow(position, row);
        return row;
    }

    /// <summary>The nearest position within the bounds.</summary>
    public double[] ToPosition(double[] row) =>
        [.. Free.Select((index, i) => Math.Clamp(ToCoordinate(index, row[index]), Lower[i], Upper[i]))];

    /// <summary>The log-likelihood's derivative by one coordinate.</summary>
    public double Slope(GradientTask task, int i) =>
        task.Gradient[Free[i]] * (Free[i] == Parameters.Shape ? task.Parameters[Free[i]] : 1);

    private double ToCoordinate(int index, double value) => IsBend(index) ? value : Math.Log(value);

    /// <summary>
    /// Once an input's levels look unrelated, the likelihood is the same for any shorter reach, but predictions between the
    /// levels fall back to the trend. A named family gets its plain maximum; the default fit stops short of that plateau.
    /// </summary>
    private double ShortestReach(int input)
    {
        double[] levels = [.. Enumerable.Range(0, Problem.Count)
            .Select(point => Problem.Coordinates[point * Problem.Inputs + input]).Distinct().Order()];
        double[] gaps = [.. levels.Skip(1).Zip(levels, (next, level) => next - level).DefaultIfEmpty(1).Order()];
        return Set.Options.Correlation == Correlation.Auto ? gaps[(gaps.Length - 1) / 2] / TypicallyApart : gaps[0] / FarApart;
    }
}
