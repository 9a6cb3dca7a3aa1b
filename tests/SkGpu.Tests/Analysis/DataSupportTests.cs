using SkGpu.Analysis;

namespace SkGpu.Tests.Analysis;

public sealed class DataSupportTests
{
    private static readonly InputRange[] Square = [new("x", 0, 1), new("y", 0, 1)];

    [Fact]
    public void A_missing_corner_a_hole_and_the_outside_are_told_apart()
    {
        double[][] all = Design.Lattice(Square, [11, 11]);
        DataSupport triangle = Around(Array.FindAll(all, point => point[0] <= point[1]));
        Assert.Equal(Placement.OutsideHull, triangle.Place([1, 0]));
        Assert.Equal(Placement.OutsideHull, triangle.Place([0.55, 0.45]));
        Assert.Equal(Placement.AmongData, triangle.Place([0.55, 0.55]));
        Assert.Equal(Placement.OutsideRange, triangle.Place([0.5, 1.1]));
        DataSupport ring = Around(Array.FindAll(all, point => double.Hypot(point[0] - 0.5, point[1] - 0.5) > 0.35));
        Assert.Equal(Placement.InHole, ring.Place([0.5, 0.5]));
        Assert.Equal(Placement.AmongData, ring.Place([0.05, 0.15]));
    }

    [Fact]
    public void A_level_is_judged_by_its_own_runs()
    {
        InputRange[] region = [Square[0], InputRange.Category("policy", "a", "b", "c")];
        DataSupport support =
            Around(Array.FindAll(Design.Create(region, 60), point => point[1] != 1 || point[0] < 0.3), region[1].Kind);
        Assert.NotEqual(Placement.AmongData, support.Place([0.9, 1]));
        Assert.All<double[]>([[0.2, 1], [0.9, 0], [0.9, 2]], point => Assert.Equal(Placement.AmongData, support.Place(point)));
    }

    [Theory]
    [InlineData(2, 12)]
    [InlineData(8, 100)]
    [InlineData(12, 60)]
    public void An_even_design_has_no_place_away_from_it(int inputs, int points)
    {
        InputRange[] cube = [.. Enumerable.Range(0, inputs).Select(i => new InputRange($"x{i}", 0, 1))];
        DataSupport support = Around(Design.Create(cube, points));
        var random = new Random(1);
        double[] Anywhere(int _) => [.. cube.Select(_ => Math.Clamp(3 * random.NextDouble() - 1, 0, 1))];
        Assert.All<double[]>([.. Enumerable.Range(0, 30).Select(Anywhere), [.. cube.Select(_ => 0.5)]],
            point => Assert.Equal(Placement.AmongData, support.Place(point)));
    }

    [Fact]
    public void The_space_between_a_lattices_rows_is_no_hole() =>
        Assert.Equal(Placement.AmongData, Around(Design.Lattice(Square, [3, 40])).Place([0.25, 0.5]));

    [Fact]
    public void Mixtures_of_any_total_are_found_among_other_inputs()
    {
        InputRange[] region =
            [.. "abcdef".Select(name => new InputRange($"{name}", name == 'b' ? 1000 : 0, name == 'b' ? 1001 : 40))];
        double[][] design = Design.Create(region, 20, new() { Constraints = [Constraint.Parse("a+c+e=37.5, d+f=40")] });
        double[][] rounded = Array.ConvertAll(design, point => Array.ConvertAll(point, value => Math.Round(value, 1)));
        var found = DataMixtures.Find(Observations.FromReplications(rounded, new double[20]));
        Assert.Equal(["0 2 4: 37.5", "3 5: 40"],
            found.Select(each => FormattableString.Invariant($"{string.Join(' ', each.Inputs)}: {each.Total}")));
        Assert.Empty(DataMixtures.Find(Observations.FromReplications(Design.Create(region, 20), new double[20])));
    }

    private static DataSupport Around(double[][] points, InputKind last = null)
    {
        Observations data = Observations.FromReplications(points, [.. points.Select(point => point.Sum())]);
        var options = new FitOptions { Correlation = Correlation.Exponential, Warp = InputWarp.None, Noise = Noise.None };
        KrigingModel model = last is null
            ? StochasticKriging.Fit(data, options with { Theta = [.. points[0].Select(_ => 1.0)] })
            : StochasticKriging.Fit(data.WithKinds([InputKind.Real, last]), options with { Estimation = EstimationMethod.Ml });
        return new(model.Metamodel);
    }
}
