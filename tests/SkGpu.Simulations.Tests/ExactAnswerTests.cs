using static SkGpu.Simulations.SimulationCatalogue;

namespace SkGpu.Simulations.Tests;

public class ExactAnswerTests
{
    // The short runs would show any bias in the steady-state start, and the long ones any in the dynamics.
    [Theory]
    [InlineData("mm1", 1000, 4000, 0.3)]
    [InlineData("mm1", 1000, 12_000, 0.9)]
    [InlineData("mm1", 3, 100_000, 0.7)]
    [InlineData("mm1-wait", 1000, 4000, 2.0)]
    [InlineData("mm1-wait", 5, 100_000, 1.25)]
    [InlineData("mm1-wait-utilisation", 1000, 16_000, 0.9)]
    [InlineData("mm1-wait-utilisation", 1, 100_000, 0.4)]
    [InlineData("mg1", 10_000, 300, 0.7, 0.5, 0.2, 0.3)]
    [InlineData("mg1", 2, 50_000, 0.8, 0.7, 0.0, 0.3)]
    [InlineData("jackson", 10_000, 200, 0.75, 0.3, 0.1, 0.6)]
    [InlineData("jackson", 10_000, 200, 0.6, 0.0, 0.0, 1.0)]
    [InlineData("jackson", 3, 40_000, 0.8, 0.8, 0.2, 0.0)]
    [InlineData("inventory", 120, 2000, 20.0, 40.0)]
    [InlineData("inventory", 120, 2000, 0.0, 0.0)]
    [InlineData("inventory", 120, 2000, 50.0, 100.0)]
    [InlineData("inventory", 3, 20_000, 70.0, 90.0)]
    [InlineData("coin", 1, 50_000, 0.8)]
    [InlineData("coin", 20, 10_000, 0.3)]
    [InlineData("griewank", 1_000_000, 10_000, 1.0, -2.0, 4.5, 9.0)]
    public void Replications_have_the_exact_mean_and_variance(string name, int length, int count, params double[] inputs)
    {
        Simulation simulation = Get(name).WithRunLength(length);
        double[][] runs = Sample.Runs(simulation, inputs, count);
        for (int output = 0; output < simulation.Outputs.Count; output++)
        {
            double mean = simulation.ExactMean(inputs, output).Value;
            Sample.AssertMean(mean, runs.Column(output), 0.008);
            if (simulation.ExactVariance(inputs, output) is double variance)
                Sample.AssertMean(variance, [.. runs.Column(output).Select(value => Math.Pow(value - mean, 2))], 0.04);
        }
    }

    // Worked by hand from the papers' formulas.
    [Theory]
    [InlineData("mm1", 9, 0.9)]
    [InlineData("mm1-wait", 1 / (1.5 * 0.5), 1.5)]
    [InlineData("mm1-wait-utilisation", 4, 0.8)]
    [InlineData("mg1", 0.8 * 4 / (0.2 * 1.8), 0.8, 0.5, 0.2, 0.3)]
    [InlineData("jackson", 1.05 / (1 - 0.4002) + 0.53 / (1.667 - 0.4002) + 1.13 / (0.667 - 0.4002), 0.6, 0.0, 1.0, 0.0)]
    [InlineData("jackson", 1.05 / 0.3 + 0.53 / (1.667 - 0.077 / 1.11) + 1.13 / (0.667 - 0.427 / 1.11), 0.7, 0.0, 0.0, 1.0)]
    [InlineData("coin", -0.5, 0.25)]
    [InlineData("griewank", 2 + Math.PI * Math.PI / 1000, 0.0, 0.0, 0.0, 2 * Math.PI)]
    public void Exact_means_follow_the_formulas(string name, double expected, params double[] inputs) =>
        Sample.AssertClose(expected, Get(name).ExactMean(inputs), 1e-12);

    [Theory]
    [InlineData(0.0001)]
    [InlineData(0.5)]
    [InlineData(0.9)]
    public void Long_run_variances_reach_their_asymptotes(double rho)
    {
        const int length = int.MaxValue;
        double scale = length * Math.Pow(1 - rho, 4);
        Sample.AssertClose(2 * rho * (1 + rho) / scale, Get("mm1").WithRunLength(length).ExactVariance([rho]), 1e-6);
        Sample.AssertClose(rho * (2 + 5 * rho - 4 * rho * rho + rho * rho * rho) / scale,
            Get("mm1-wait-utilisation").WithRunLength(length).ExactVariance([rho]), 1e-6);
    }

    [Fact]
    public void Runs_too_short_for_the_queue_to_move_have_the_steady_state_variance()
    {
        const double rho = 0.9999, slack = (1 - rho) * (1 - rho);
        Sample.AssertClose(rho / slack, Get("mm1").WithRunLength(2).ExactVariance([rho]), 1e-6);
        Sample.AssertClose(rho * (2 - rho) / slack, Get("mm1-wait-utilisation").WithRunLength(2).ExactVariance([rho]), 1e-6);
    }

    [Fact]
    public void An_inventory_that_is_never_short_has_a_closed_form_cost()
    {
        // With s = S = 1000, each month after the first orders the last month's demand, 25 on average, which arrives after
        // 0.75 months on average. The month's own demand lowers the stock by 12.5 on average.
        double later = 32 * (1 - Math.Exp(-10)) + 3 * 25 + (1000 - 0.75 * 25 - 12.5);
        double Total(int months) => months * Get("inventory").WithRunLength(months).ExactMean([1000, 1000]).Value;
        Sample.AssertClose(10 * later, Total(11) - Total(1), 1e-11);
    }

    [Fact]
    public void The_Griewank_gradient_matches_finite_differences()
    {
        Simulation griewank = Griewank(5);
        double[] point = [Math.PI / 2, -7, 0.3, 4, 10];
        for (int r = 0; r < point.Length; r++)
        {
            double Shifted(double step) => griewank.ExactMean([.. point.Select((x, i) => i == r ? x + step : x)]).Value;
            Assert.Equal((Shifted(1e-5) - Shifted(-1e-5)) / 2e-5, griewank.ExactMean(point, r + 1).Value, 1e-9);
        }
        Assert.Equal((0.5, 1.0), (griewank.ExactVariance(point).Value, griewank.ExactVariance(point, 5).Value));
    }

    [Fact]
    public void A_queue_of_eight_products_has_its_exact_mean()
    {
        double[] inputs = [0.6, .. Enumerable.Repeat(0.125, 8)];
        Sample.AssertMean(1.5 * 204 / 36, Sample.Runs(MultiProductQueue(8), inputs, 100).Column(0), 0.008);
    }
}
