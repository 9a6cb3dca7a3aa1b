using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;
using SkGpu.Validation;

namespace SkGpu.Tests.Regimes;

/// <summary>The trees are given, since a search for them is slow.</summary>
public sealed class RegimeCheckTests
{
    private static readonly FitOptions Quick = new() { Correlation = Correlation.Matern52, Warp = InputWarp.None, Starts = 1 };

    // By brute force, the multiples from the least to the most part this design just as the true one does.
    [Theory]
    [InlineData(0.06, 0.052, 0.071)]
    [InlineData(-0.1, -0.126, -0.096)]
    public void A_slanted_boundary_is_named_in_the_inputs_units(double multiple, double least, double most)
    {
        TreedModel model = Treed(Jumping(x => x[0] - 0.5 > multiple * (5 - x[1])), (0, 0.5));
        Assert.InRange(SlantSearch.Find(model, model.Home).Multiple, least, most);
        Assert.Matches($@"slant, at one value of roughly x1 \{(multiple > 0 ? '+' : '-')} [\d.]+ × x2", Warning(model));
        Assert.Contains(Warning(model), Validator.LeaveOneOut(model, withRegression: true, model.Home).Warnings
            .Select(warning => warning.Message));
    }

    [Fact]
    public void A_jump_and_a_corner_are_no_slants()
    {
        Assert.Null(Warning(Treed(Jumping(x => x[0] > 0.5), (0, 0.5))));
        Assert.Null(Warning(Treed(Jumping(x => x[0] > 0.4 && x[1] > 5), (0, 0.4), (1, 5))));
    }

    [Fact]
    public void Three_splits_on_two_inputs_may_be_steps()
    {
        Observations data = Jumping(x => x[0] is > 0.2 and < 0.7 && x[1] > 4);
        Assert.Contains("'x1' and 'x2' may be steps", Warning(Treed(data, (0, 0.2), (1, 4), (0, 0.7))));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void A_split_on_the_noise_alone_is_told_from_one_with_a_jump(double jump)
    {
        var random = new RandomStream(1);
        double[] inputs = [.. Enumerable.Range(0, 160).Select(i => (i / 4 + 0.5) / 40)];
        double Run(double x) => Math.Sin(6 * x) + (x < 0.5 ? 0.005 * random.NextNormal() : jump + 0.5 * random.NextNormal());
        string warning = Warning(Treed(Observations.FromReplications(inputs, [.. inputs.Select(Run)], ["x"]), (0, 0.5)));
        Assert.Equal(jump == 0, warning?.Contains("differ in their noise", StringComparison.Ordinal) == true);
    }

    private static string Warning(TreedModel model) => RegimeChecks.Warning(model, model.Home)?.Message;

    private static Observations Jumping(Func<double[], bool> isHigh)
    {
        double[][] design = Design.Create([new("a", 0, 1), new("b", 0, 10)], 60, new() { Seed = 1 });
        var random = new RandomStream(1);
        return Observations.FromReplications(design,
            [.. design.Select(x => x[0] - x[1] / 10 + (isHigh(x) ? 2 : 0) + 0.05 * random.NextNormal())]);
    }

    /// <summary>Each cut divides the high side of the one before it.</summary>
    private static TreedModel Treed(Observations data, params (int Input, double Place)[] cuts)
    {
        Metamodel Fit(Observations part) => StochasticKriging.Fit(part, Quick).Metamodel;
        Tree<int> shape = new Leaf<int>(0);
        foreach ((int input, double place) in Enumerable.Reverse(cuts))
            shape = new Fork<int>(Boundary.Between(input, InputKind.Real, place, place + 1e-9), new Leaf<int>(0), shape);
        Tree<Metamodel> tree = shape.Route(data.Points, point => point.Inputs).Select(part => Fit(data.With(part.Items)));
        return new(Fit(data), (Fork<Metamodel>)tree);
    }
}
