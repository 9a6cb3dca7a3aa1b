using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Analysis;
using SkGpu.Planning;

namespace SkGpu.Tests.Analysis;

/// <summary>Probabilities of correlated normal scores, and the criteria that rest on them.</summary>
public sealed class NormalBoxTests
{
    private const double Endless = double.PositiveInfinity;

    private static readonly double[] Four = [1, 0.8, -0.5, 0.2, 0.8, 1, -0.3, 0.5, -0.5, -0.3, 1, 0.4, 0.2, 0.5, 0.4, 1];

    [Theory]
    [InlineData(-1), InlineData(-0.999), InlineData(-0.6), InlineData(0), InlineData(0.3), InlineData(0.999), InlineData(1)]
    public void A_quadrant_has_the_probability_of_Sheppards_formula(double correlation) =>
        Assert.Equal(0.25 + Math.Asin(correlation) / (2 * Math.PI), Pair(new(0, Endless), new(0, Endless), correlation), 5e-4);

    [Fact]
    public void An_octant_has_its_closed_form()
    {
        double exact = 0.125 + (Math.Asin(0.9) + Math.Asin(-0.4) + Math.Asin(-0.2)) / (4 * Math.PI);
        ScoreRange up = new(0, Endless);
        double[] correlations = [1, 0.9, -0.4, 0.9, 1, -0.2, -0.4, -0.2, 1];
        Assert.Equal(exact, NormalBox.Probabilities([[up, up, up]], _ => [correlations], NormalBox.Fine)[0], 5e-4);
    }

    [Fact]
    public void Limits_on_like_outputs_hold_as_the_tighter_does_and_on_opposite_ones_as_the_gap_between_them()
    {
        (ScoreRange first, ScoreRange second) = (new(-Endless, 1), new(-Endless, 0.5));
        Assert.Equal(Phi(0.5), Pair(first, second, 0.9999), 1e-3);
        Assert.Equal(Phi(0.5) - Phi(-1), Pair(first, second, -0.9999), 1e-3);
        Assert.Equal(0, Pair(new(1, Endless), new(0.5, Endless), -0.9999), 1e-12);
    }

    [Fact]
    public void Independent_scores_give_the_product_and_their_own_means_far_into_the_tails()
    {
        ScoreRange[] ranges = [new(50, Endless), new(-Endless, -9), new(-1, 2)];
        (double log, double[] means) = new NormalBox(3, NormalBox.Fine).Measure(ranges, [1, 0, 0, 0, 1, 0, 0, 0, 1]);
        double beyondFifty = Normal.PDFLn(0, 1, 50) - Math.Log(50 + 1 / (50 + 2 / 50.0));
        Assert.Equal(beyondFifty + Math.Log(Phi(-9)) + Math.Log(Phi(2) - Phi(-1)), log, 1e-6);
        double[] exact =
            [50.02, -Normal.PDF(0, 1, 9) / Phi(-9), (Normal.PDF(0, 1, 1) - Normal.PDF(0, 1, 2)) / (Phi(2) - Phi(-1))];
        Assert.All(exact.Zip(means), pair => Assert.Equal(pair.First, pair.Second, 1e-3));
    }

    [Fact]
    public void A_far_tail_keeps_its_digits()
    {
        static double Given(double z) => Normal.PDF(0, 1, z) * Phi((0.6 * z - 7) / 0.8);
        double exact = Integrate.GaussLegendre(Given, 8, 14, 64);
        (double log, _) = new NormalBox(2, NormalBox.Fine).Measure([new(8, Endless), new(7, Endless)], [1, 0.6, 0.6, 1]);
        Assert.Equal(Math.Log(exact), log, 2e-3);
    }

    [Fact]
    public void Four_ranges_agree_with_counting_draws()
    {
        ScoreRange[] ranges = [new(-0.5, Endless), new(-1, 1.2), new(-Endless, 0.3), new(-1.5, 2)];
        double[][] draws = Draws(Four, 100_000);
        double[][] inside =
            Array.FindAll(draws, z => ranges.Zip(z).All(at => at.First.From < at.Second && at.Second < at.First.To));
        (double log, double[] means) = new NormalBox(4, NormalBox.Fine).Measure(ranges, Four);
        Assert.Equal((double)inside.Length / draws.Length, Math.Exp(log), 5e-3);
        Assert.All(means.Index(), mean => Assert.Equal(inside.Average(z => z[mean.Index]), mean.Item, 0.012));
    }

    [Fact]
    public void Correlations_are_asked_for_once_and_only_where_two_ranges_are_in_doubt()
    {
        (ScoreRange open, ScoreRange sure, ScoreRange lost) = (new(0, Endless), new(-9, Endless), new(9, Endless));
        List<int[]> asked = [];
        double[][] Alike(int[] boxes)
        {
            asked.Add(boxes);
            return Array.ConvertAll(boxes, _ => new double[] { 1, 1, 1, 1 });
        }
        double[] chances = NormalBox.Probabilities([[open, sure], [open, open], [lost, open], [open, open]], Alike, 64);
        Assert.Equal([1, 3], Assert.Single(asked));
        Assert.Equal([0.5, 0.5, 0, 0.5], chances.Select(chance => Math.Round(chance, 9)));
    }

    [Theory]
    [InlineData(-0.95), InlineData(0), InlineData(0.95)]
    public void The_improvement_under_a_limit_is_its_average_over_draws(double correlation)
    {
        double[] correlations = [1, correlation, correlation, 1];
        double counted = Draws(correlations, 200_000).Average(z => z[1] > -0.8 ? Math.Max(2.9 + 0.5 * z[0] - 3, 0) : 0);
        double log = new Front([[3]], [[1]], 1).LogGrowth([2.9], [0.5], [new(-0.8, Endless)], correlations, new(2, 256));
        Assert.Equal(1, Math.Exp(log) / counted, 0.03);
    }

    [Fact]
    public void A_fronts_growth_is_the_same_without_correlation_and_larger_where_the_merits_rise_together()
    {
        var front = new Front([[0, 3], [2, 2], [3, 0]], [[1, 1], [1, 1], [1, 1]], 1);
        (double[] merits, double[] shifts) = ([1.5, 1.8], [0.5, 0.4]);
        double With(double correlation) => front.LogGrowth(merits, shifts, [], [1, correlation, correlation, 1], new(2, 256));
        Assert.Equal(front.LogGrowth(merits, shifts), With(0), 0.01);
        Assert.True(With(0.9) > With(0) + 0.05 && With(0) > With(-0.9) + 0.05);
    }

    [Fact]
    public void Runs_change_joint_predictions_as_the_normal_equations_say()
    {
        Matrix<double> errors = Matrix<double>.Build.DenseOfRowMajor(2, 2, [4, 0.7 * 0.2, 0.7 * 0.2, 0.01]);
        Matrix<double> noises = Matrix<double>.Build.DenseOfRowMajor(2, 2, [1, -0.5 * 0.3, -0.5 * 0.3, 0.09]);
        Matrix<double> exact = errors * (errors + noises).Inverse() * errors;
        (Outlook[] outlooks, double[] correlations) =
            JointOutlook.Of([new(0, 4, 1), new(0, 0.01, 0.09)], [1, 0.7, 0.7, 1], [1, -0.5, -0.5, 1]);
        Assert.All([0, 1], i => Assert.Equal(Math.Sqrt(exact[i, i]), outlooks[i].Shift, 1e-8));
        Assert.Equal(exact[0, 1] / Math.Sqrt(exact[0, 0] * exact[1, 1]), correlations[1], 1e-8);
    }

    private static double Phi(double score) => Normal.CDF(0, 1, score);

    private static double Pair(ScoreRange first, ScoreRange second, double correlation) =>
        NormalBox.Probabilities([[first, second]], _ => [[1, correlation, correlation, 1]], NormalBox.Fine)[0];

    private static double[][] Draws(double[] correlations, int count)
    {
        int size = (int)Math.Sqrt(correlations.Length);
        Matrix<double> factor = Matrix<double>.Build.DenseOfRowMajor(size, size, correlations).Cholesky().Factor;
        return (factor * Matrix<double>.Build.Random(size, count, new Normal(new Random(1)))).ToColumnArrays();
    }
}
