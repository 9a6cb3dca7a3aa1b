using MathNet.Numerics.Statistics;
using static SkGpu.Simulations.SimulationCatalogue;

namespace SkGpu.Simulations.Tests;

public class CatalogueTests
{
    public static TheoryData<string> Names => [.. All.Select(simulation => simulation.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void One_seed_gives_one_answer_on_any_thread(string name)
    {
        Simulation simulation = Get(name.ToUpperInvariant()).WithRunLength(50);
        double[] point = Point(simulation, input => input.DefaultRange.FromUnit(0.5));
        double[][] runs = Sample.Runs(simulation, point, 40);
        Assert.Equal(runs, ParallelEnumerable.Range(0, 40).AsOrdered().Select(seed => simulation.Run(point, seed)).ToArray());
        Assert.True(runs.Column(0).Variance() > 0);
        Assert.NotEqual(50, Get(name).RunLength);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Equal_seeds_correlate_nearby_points(string name)
    {
        Simulation simulation = Get(name).WithRunLength(Math.Min(Get(name).RunLength, 1000));
        double[] At(double unit) =>
            Sample.Runs(simulation, Point(simulation, input => input.DefaultRange.FromUnit(unit)), 200).Column(0);
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(At(0.5), At(0.53)), 0.6, 1 + 1e-12);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_ends_of_the_valid_ranges_give_finite_answers(string name)
    {
        Simulation simulation = Get(name).WithRunLength(10);
        foreach (double end in new[] { 0, 1 })
        {
            double[] point = Point(simulation, input => input.ValidRange.FromUnit(end));
            double[] outputs = simulation.Run(point, long.MinValue);
            Assert.Equal(simulation.Outputs.Count, outputs.Length);
            Assert.All([.. outputs, simulation.ExactMean(point) ?? 0], value => Assert.True(double.IsFinite(value)));
            Assert.InRange(simulation.ExactVariance(point) ?? 0, 0, double.MaxValue);
        }
    }

    [Theory]
    [InlineData("mm1", "unstable", 1.0)]
    [InlineData("mm1", "'utilisation' is NaN", double.NaN)]
    [InlineData("mm1", "(utilisation), and was given 2", 0.5, 0.5)]
    [InlineData("mm1-wait", "unstable", 0.9)]
    [InlineData("mg1", "sum to 0.9;", 0.5, 0.3, 0.3, 0.3)]
    [InlineData("jackson", "'product_1' is -0.5", 0.5, -0.5, 0.5, 1.0)]
    [InlineData("inventory", "cannot exceed 'order_up_to', 40", 41.0, 40.0)]
    [InlineData("inventory", "whole number", 20.5, 40.0)]
    [InlineData("assembly", "'cycle_time_2' is 0", 0.1, 0.0, 0.1, 0.1)]
    [InlineData("mm2", "Choose from mm1, mm1-wait,", 0.5)]
    public void Bad_inputs_are_named(string name, string message, params double[] inputs)
    {
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Get(name).Run(inputs, 1)).Message);
        Assert.Throws<BadInputException>(() => Get(name).ExactMean(inputs));
        Assert.Throws<BadInputException>(() => Get(name).ExactVariance(inputs));
    }

    [Fact]
    public void Bad_sizes_are_refused()
    {
        Assert.Throws<BadInputException>(() => Get("mm1").WithRunLength(0));
        Assert.Throws<BadInputException>(() => Griewank(0));
        Assert.Throws<BadInputException>(() => MultiProductQueue(1001));
        Assert.Throws<ArgumentOutOfRangeException>(() => Get("mm1").ExactMean([0.5], 1));
    }

    [Fact]
    public void Rounded_fractions_are_rescaled() =>
        Sample.AssertClose(14.0 / 6, Get("mg1").ExactMean([0.5, 0.333, 0.333, 0.333]), 1e-12);

    private static double[] Point(Simulation simulation, Func<SimulationInput, double> value) =>
        [.. simulation.Inputs.Select(input => input.IsFraction ? 1.0 / 3 : value(input))];
}
