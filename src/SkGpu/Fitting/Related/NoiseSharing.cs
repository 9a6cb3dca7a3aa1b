using MathNet.Numerics.LinearAlgebra;
using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>
/// The noise that several responses share within a run. One correlation holds for a pair over the whole region, while each
/// response has its own variance at each point. So the others are control variates for any one of them.
/// </summary>
/// <param name="data">The runs.</param>
/// <param name="separate">Each response's model.</param>
internal sealed class NoiseSharing(JointObservations data, Metamodel[] separate)
{
    // Before the runs, two noises are independent, or else as likely have a correlation whose inverse tanh has this deviation.
    private const double PriorDeviation = 0.7;

    // A correlation below this would take under 1% off a variance.
    private const double Negligible = 0.1;

    // No mix of the noises is taken to have less than this variance, since the correlations do not hold exactly everywhere.
    private const double LeastVariance = 0.02;

    private readonly double[][] deviations =
        Array.ConvertAll(separate, model => Array.ConvertAll(model.Noise.DesignVariances, Math.Sqrt));
    private readonly double[][][] points =
        Array.ConvertAll(separate, model => Array.ConvertAll(model.Data.Points, point => point.Inputs));

    /// <summary>
    /// From the runs' standardised distances from the fitted means, so that single and replicated runs count alike.
    /// </summary>
    public double[][] Correlations(RunContext context)
    {
        double[][] means = [.. separate.Zip(points, (model, own) => model.Surface.Means(own, context))];
        double Of(int first, int second)
        {
            (double both, double ofFirst, double ofSecond, double count) = (0, 0, 0, 0);
            foreach (JointRow row in data.Rows.Where(row => IsNoisy(row, first) && IsNoisy(row, second)))
            {
                double Miss(int response) => row.Values[response] - means[response][PointOf(row, response)];
                double Product(int a, int b) =>
                    (row.Product(a, b) + row.Replications * Miss(a) * Miss(b)) / Deviation(row, a) / Deviation(row, b);
                both += Product(first, second);
                ofFirst += Product(first, first);
                ofSecond += Product(second, second);
                count += row.Parts;
            }
            return ofFirst * ofSecond > 0 ? Shrunk(both / Math.Sqrt(ofFirst * ofSecond), count) : 0;
        }
        return CorrelationMatrix.Of(separate.Length, Of, LeastVariance);
    }

    /// <summary>
    /// What some others explain of one response's noise. Each run is regressed on the responses that it has, and the runs of a
    /// design point are weighed by the precision that this leaves them.
    /// </summary>
    public SharedNoise For(int target, int[] lenders, double[][] correlations)
    {
        int count = points[target].Length;
        var shared = SharedNoise.None(count);
        int[] partners = Array.FindAll(lenders, other => Math.Abs(correlations[target][other]) >= Negligible);
        (JointRow Row, int[] Present, double[] Slopes, double Precision) Regress(JointRow row)
        {
            int[] present = IsNoisy(row, target) ? Array.FindAll(partners, other => IsNoisy(row, other)) : [];
            double[] withTarget = Array.ConvertAll(present, other => correlations[target][other]);
            double[] slopes = Slopes(present, withTarget, correlations);
            return (row, present, slopes, row.Replications / (1 - Vectors.Dot(slopes, withTarget)));
        }
        foreach (IGrouping<int, JointRow> rows in data.Rows.Where(row => row.Has(target)).GroupBy(row => PointOf(row, target)))
        {
            (JointRow Row, int[] Present, double[] Slopes, double Precision)[] regressed = [.. rows.Select(Regress)];
            (int point, double runs, double total) =
                (rows.Key, rows.Sum(row => row.Replications), regressed.Sum(each => each.Precision));
            shared.Leftover[point] = runs / total;
            foreach ((JointRow row, int[] present, double[] slopes, double precision) in regressed)
            {
                shared.Controls[point] += (row.Replications / runs - precision / total) * row.Values[target];
                foreach ((int other, double slope) in present.Zip(slopes))
                {
                    double gain = precision / total * slope * Deviation(row, target) / Deviation(row, other);
                    shared.Controls[point] += gain * row.Values[other];
                    shared.Gains.TryAdd(other, new double[count]);
                    shared.Gains[other][point] += gain;
                }
            }
        }
        return shared;
    }

    private static double[] Slopes(int[] present, double[] withTarget, double[][] correlations) => present.Length < 2 ? withTarget
        : [.. Matrix<double>.Build.Dense(present.Length, present.Length, (i, j) => correlations[present[i]][present[j]])
            .Solve(Vector<double>.Build.Dense(withTarget))];

    /// <summary>The posterior mean on Fisher's scale, where an estimate from n runs has a variance of about 1/(n − 3).</summary>
    private static double Shrunk(double correlation, double count)
    {
        if (count < 5)
            return 0;
        (double z, double variance) = (Math.Atanh(Math.Clamp(correlation, -0.9999, 0.9999)), 1 / (count - 3));
        double kept = PriorDeviation * PriorDeviation / (PriorDeviation * PriorDeviation + variance);
        double oddsOfNone = Math.Exp(-kept * z * z / variance / 2) / Math.Sqrt(1 - kept);
        return Math.Tanh(kept * z / (1 + oddsOfNone));
    }

    private int PointOf(JointRow row, int response) => Array.BinarySearch(points[response], row.Inputs, InputsComparer.Instance);

    private double Deviation(JointRow row, int response) => deviations[response][PointOf(row, response)];

    private bool IsNoisy(JointRow row, int response) => row.Has(response) && Deviation(row, response) > 0;
}
