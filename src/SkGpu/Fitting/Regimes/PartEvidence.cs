using MathNet.Numerics;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// A cheap evidence for parts of a design: that of a Matérn 5/2 surface, with its level and τ² integrated out, and averaged over
/// a grid of reaches and noises. With the points in some order, each leading block of one Cholesky factor is the factor of one
/// part, so two factorisations serve all the cuts of that order.
/// </summary>
internal sealed class PartEvidence
{
    // The priors of a side's level, in standard deviations of the means, and of its ln τ² are flat over these widths.
    private const double LevelWidth = 4, LogVarianceWidth = 8;

    // Reaches are these shares of the span times √d in all inputs alike, or these multiples of the model's own.
    private static readonly double[] EvenReaches = [0.05, 0.12, 0.3, 0.7, 1.6], OwnReaches = [0.5, 1, 2, 4];

    // The typical noise of a mean, over τ².
    private static readonly double[] NoiseRatios = [1e-6, 1e-4, 2e-3, 0.02, 0.2, 3];

    private static readonly Covariance Family = Covariance.Of(Correlation.Matern52);

    private readonly Metamodel model;
    private readonly int[] points;
    private readonly int count;
    private readonly double[] means, floors;
    private readonly double[][] correlations;

    /// <param name="model">Gives the data, its noise and some of the reaches.</param>
    /// <param name="points">The design points that are weighed. An order lists all the places in this array.</param>
    public PartEvidence(Metamodel model, int[] points)
    {
        (this.model, this.points, count) = (model, points, points.Length);
        var runs = new Replicates(model.Data);
        means = Array.ConvertAll(Own(runs.Means), mean => (mean - runs.Average) / Math.Sqrt(runs.Variance));
        floors = Array.ConvertAll(Own(new RunScores(model.Data, [model]).Floors), floor => floor / runs.Variance);
        correlations = [.. Rows().Select(Correlations)];

        double[][] shapes = [Array.ConvertAll(Own(runs.Counts), replications => 1 / replications), Own(model.Noise.Diagonal)];
        double[] ratios = model.Noise.Kind == Noise.None ? NoiseRatios[..1] : NoiseRatios;
        NoiseGrids = [.. from shape in shapes
                         where shape.Min() > 0
                         let typical = Math.Exp(shape.Average(Math.Log))
                         select Array.ConvertAll(ratios, ratio => Array.ConvertAll(shape, each => ratio * each / typical))];
    }

    /// <summary>
    /// For noise that is even, and then for noise that follows the model's: for each of its ratios, the variance at each point.
    /// </summary>
    public double[][][] NoiseGrids { get; }

    /// <summary>The log odds on each cut of an order, against none. A cut is the number of points before it.</summary>
    public double[] LogOdds(int[] order, int[] cuts, double[][] noises, RunContext context)
    {
        double[] low = Evidences(order, noises, context);
        double[] high = Evidences([.. Enumerable.Reverse(order)], noises, context);
        return Array.ConvertAll(cuts, cut => low[cut] + high[count - cut] - low[count]);
    }

    /// <summary>The log odds on some parts that hold all the points, against one. A part of one point says nothing.</summary>
    public double LogOdds(int[][] parts, double[][] noises, RunContext context)
    {
        double Evidence(int[] part) => Evidences([.. part.Union(Enumerable.Range(0, count))], noises, context)[part.Length];
        return parts.Where(part => part.Length > 1).Sum(Evidence) - Evidence([.. Enumerable.Range(0, count)]);
    }

    private double[] Own(IEnumerable<double> ofAll)
    {
        double[] all = [.. ofAll];
        return Array.ConvertAll(points, point => all[point]);
    }

    private IEnumerable<ParameterRow> Rows()
    {
        (ParameterRow fitted, double half) = (model.Posterior.Row, Family.HalfDistance(0));
        double fittedHalf = model.Problem.Covariance.HalfDistance(fitted.Shape);
        ParameterRow Row(Func<int, double> reach, bool isWarped)
        {
            var row = ParameterRow.Create(fitted.Inputs);
            for (int input = 0; input < row.Inputs; input++)
                (row.Scale(input), row.Bend(input)) = (half / reach(input), isWarped ? fitted.Bend(input) : 0);
            return row;
        }
        return EvenReaches.Select(share => Row(_ => share * Math.Sqrt(model.Data.InputCount), isWarped: false))
            .Concat(OwnReaches.Select(times => Row(input => times * fittedHalf / fitted.Scale(input), isWarped: true)));
    }

    /// <summary>The lower triangle, in a square.</summary>
    private double[] Correlations(ParameterRow row)
    {
        DesignPoints design = model.Problem.Design;
        var matrix = new double[count * count];
        Array.Fill(matrix, 1);
        for (int input = 0; input < row.Inputs; input++)
        {
            AxisCovariance axis = Family.Along(input, row, design.Box);
            double[] placed = [.. Own(design.Column(input)).Select(value => axis.Place(design.Box.ToUnit(value, input)))];
            for (int i = 0; i < count; i++)
            {
                for (int j = 0; j < i; j++)
                    matrix[i * count + j] *= axis.Between(placed[i], placed[j]);
            }
        }
        return matrix;
    }

    /// <summary>For each n from 2, the log evidence of the first n points in this order.</summary>
    private double[] Evidences(int[] order, double[][] noises, RunContext context)
    {
        var sums = new double[count + 1];
        Array.Fill(sums, double.NegativeInfinity);
        double[] sides = [.. order.Select(_ => 1.0), .. order.Select(point => means[point])], ordered = new double[count * count];
        using var factor = new CholeskyFactor(context.Device.Host.Kernels.Tiles, count, 2, pooled: false);
        foreach (double[] correlation in correlations)
        {
            for (int i = 0; i < count; i++)
            {
                for (int j = 0; j <= i; j++)
                    ordered[i * count + j] = correlation[Math.Max(order[i], order[j]) * count + Math.Min(order[i], order[j])];
            }
            foreach (double[] noise in noises)
            {
                void Fill(RowBlock rows, int columns)
                {
                    rows.ClearColumns(0, columns);
                    for (int row = rows.FirstRealRow; row < Math.Min(columns, count); row++)
                    {
                        for (int column = 0; column < row; column++)
                            rows[row, column] = ordered[row * count + column];
                        rows[row, row] = 1 + noise[order[row]];
                    }
                }
                if (!factor.Factor(Fill, sides, threads: 1, context.Cancellation).Failed)
                    AddLeadingBlocks(factor.Lower, order, sums);
            }
        }
        double logPrior = -Math.Log(correlations.Length * noises.Length * LevelWidth * LogVarianceWidth);
        return [.. sums.Select((sum, n) => n < 2 ? sum : sum + logPrior + SpecialFunctions.GammaLn((n - 1) / 2.0))];
    }

    /// <summary>
    /// With u = L⁻¹1, z = L⁻¹y and Q = z·z − (u·z)²/u·u, the evidence of n points goes as (πQ)^−(n − 1)/2 / (det L √(u·u)).
    /// Each point's floor adds to Q what so much noise would.
    /// </summary>
    private void AddLeadingBlocks(PanelMatrix lower, int[] order, double[] sums)
    {
        double uu = 0, uz = 0, zz = 0, floor = 0, logDeterminant = 0;
        for (int i = 0; i < count; i++)
        {
            (double pivot, double u, double z) = (lower[i, i], lower[count, i], lower[count + 1, i]);
            uu += u * u;
            uz += u * z;
            zz += z * z;
            floor += floors[order[i]] / (pivot * pivot);
            logDeterminant += Math.Log(pivot);
            double squares = Math.Max(zz - uz * uz / uu, 0) + floor;
            sums[i + 1] = LogSum.Of(sums[i + 1], -(i * Math.Log(Math.PI * squares) + Math.Log(uu)) / 2 - logDeterminant);
        }
    }
}
