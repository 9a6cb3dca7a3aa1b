using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels.Correlations;
using static SkGpu.Kernels.Tests.Cases;

namespace SkGpu.Kernels.Tests;

public abstract partial class BackendContract
{
    [SkippableFact]
    public void Neighbourhood_weights_match_at_every_size() => Assert.All([0, 1, 2, 3, 4, 5, 7, 8, 13, 30], size =>
    {
        // The first problems have fewer neighbours than there is room for, and the last lanes are empty.
        LikelihoodProblem problem = Problem(Family.Matern52, 37, 3, 2);
        double[] row = Cases.Parameters(problem, size);
        Matrix<double> a = Textbook.Covariance(problem, row) / row[Kernels.Parameters.Variance];
        foreach ((int target, double[] results) in Regress(problem, row, size, NeighbourhoodOutput.Weights).Index())
        {
            (double variance, double[] innovations, double[] weights) = Conditional(problem, a, target, size);
            double[] expected = [variance, .. innovations, .. new double[size - weights.Length], .. weights];
            Assert.Equal(expected, results, (x, y) => Math.Abs(x - y) < 1e-11);
        }
    });

    [SkippableTheory, MemberData(nameof(Families))]
    public void Neighbourhood_slopes_match_finite_differences(string name)
    {
        const double Step = 1e-5;
        LikelihoodProblem problem = Problem(Enum.Parse<Family>(name), 9, 2) with { IsWarped = true };
        double[] row = Cases.Parameters(problem, 3);
        double Term(int target, int index, double step)
        {
            double[] moved = [.. row];
            bool isLogarithm = index != Kernels.Parameters.Shape && index < Kernels.Parameters.Bend(0, 2);
            moved[index] = isLogarithm ? row[index] * Math.Exp(step) : row[index] + step;
            (double v, double[] e, _) = Conditional(problem, Textbook.Covariance(problem, moved) / row[0], target, 6);
            return -0.5 * (Math.Log(v) + e.Sum(innovation => innovation * innovation) / v);
        }
        foreach ((int target, double[] results) in Regress(problem, row, 6, NeighbourhoodOutput.GradientsWithShape).Index())
        {
            for (int index = 1; index < row.Length; index++)
            {
                AssertClose((Term(target, index, Step) - Term(target, index, -Step)) / (2 * Step), results[3 + index], 1e-6,
                    $"{index}");
            }
        }
    }

    [SkippableFact]
    public void A_neighbour_that_repeats_another_is_dropped()
    {
        var results = new double[4];
        var layout = new NeighbourhoodLayout(2, 1, 1, NeighbourhoodOutput.Weights);
        Backend.Regress(new(new(Family.Gaussian, 0, 1), layout, [1, 0, 6, 1, 0, 6], (double[])[0, 0, 5], (int[])[0, 1], results),
            default);
        Assert.Equal([0.75, 2, 0.5, 0], results, (x, y) => Math.Abs(x - y) < 1e-14);
    }

    private static (double Variance, double[] Innovations, double[] Weights) Conditional(
        LikelihoodProblem problem, Matrix<double> a, int target, int size)
    {
        int count = Math.Min(target, size), first = target - count;
        double[] b = count == 0 ? [] : [.. a.SubMatrix(first, count, first, count).Solve(a.Column(target, first, count))];
        double Innovation(double[] side) => side[target] - b.Select((weight, j) => weight * side[first + j]).Sum();
        return (Innovation([.. a.Row(target)]), [.. problem.TrendAndResponse.Chunk(problem.Count).Select(Innovation)], b);
    }

    /// <summary>Each point on those just before it.</summary>
    private double[][] Regress(LikelihoodProblem problem, double[] row, int size, NeighbourhoodOutput output)
    {
        int count = problem.Count, inputs = problem.Inputs;
        var layout = new NeighbourhoodLayout(size, inputs, problem.TrendCount + 1, output, problem.IsWarped);
        double[] scaled = new double[count * inputs], slopes = new double[count * inputs],
            results = new double[count * layout.ResultLength];
        problem.Place(row, scaled, slopes);
        double[] records = [.. Enumerable.Range(0, count).SelectMany(point => (double[])
        [
            .. scaled.AsSpan(point * inputs, inputs), Kernels.Parameters.NoiseRatio(row) * problem.Noise[point],
            .. problem.TrendAndResponse.Chunk(count).Select(side => side[point]), .. slopes.AsSpan(point * inputs, layout.Bends),
        ])];
        int[] neighbours = [.. Enumerable.Range(0, count).SelectMany(point => Enumerable.Range(point - size, size), (_, at) =>
            Math.Max(at, -1))];
        Backend.Regress(new(problem.Function(row), layout, records, records, neighbours, results), default);
        return [.. results.Chunk(layout.ResultLength)];
    }
}
