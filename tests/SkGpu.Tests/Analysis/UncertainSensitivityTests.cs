namespace SkGpu.Tests.Analysis;

/// <summary>Indices of ab + 2c, which a quadratic trend fits exactly.</summary>
public class UncertainSensitivityTests
{
    private static readonly InputRange[] Cube = [new("a", -6, 6), new("b", -6, 6), new("c", -6, 6)];

    private static readonly KrigingModel Model = KnownSurface.Fit(Cube, 30, x => x[0] * x[1] + 2 * x[2], options: new()
    {
        Trend = Trend.Quadratic,
        Correlation = Correlation.Gaussian,
        Theta = [1, 1, 1],
        Tau2 = 1e-12,
        Noise = Noise.None,
    });

    [Fact]
    public void Indices_follow_the_distributions_and_second_order_finds_the_pair()
    {
        // Alone a gives E[b]² = 4, b gives E[a]² = 1, and c gives 4·3²/12 = 3; a and b together give 1.
        SensitivityResult result = Model.Sensitivity(new()
        {
            Uncertain = [UncertainInput.Normal("a", 1, 1), UncertainInput.Normal("b", 2, 1)],
            Region = [new("c", 0, 3)],
            SecondOrder = true,
        });
        static bool IsNear(double a, double b) => Math.Abs(a - b) < 0.005;
        Assert.Equal([4 / 9.0, 1 / 9.0, 3 / 9.0], result.Indices.Select(index => index.FirstOrder), IsNear);
        Assert.Equal([5 / 9.0, 2 / 9.0, 3 / 9.0], result.Indices.Select(index => index.Total), IsNear);
        Assert.Equal([("a", "b"), ("a", "c"), ("b", "c")], result.Interactions.Select(pair => (pair.First, pair.Second)));
        Assert.Equal([1 / 9.0, 0, 0], result.Interactions.Select(pair => pair.SecondOrder), IsNear);

        MainEffect effect = result.MainEffects[0];
        Assert.Equal(1 + 2.576, effect.Values[^1], 0.01);
        Assert.All(effect.Values.Zip(effect.Means), at => Assert.Equal(2 * at.First + 3, at.Second, 0.03));
    }

    [Fact]
    public void Inputs_of_one_table_of_draws_share_an_index()
    {
        // ab is 1 or 4, with variance 2.25.
        SensitivityResult result = Model.Sensitivity(new()
        {
            Uncertain = [UncertainInput.FromDraws(["a", "b"], [1, 1, -2, -2])],
            Region = [new("c", 0, 3)],
        });
        Assert.Equal(["c", "a+b"], result.Indices.Select(index => index.Input));
        Assert.Equal(2.25 / 5.25, result.Indices[1].FirstOrder, 0.005);
        Assert.Equal("c", Assert.Single(result.MainEffects).Input);
    }

    [Fact]
    public void Whole_numbers_and_log_scales_have_their_own_variances_and_values()
    {
        // With b = 1, whole a from 0 to 2 has variance 2/3, and c, log-uniform from 1 to e, has 0.24204.
        SensitivityResult result = Model.Sensitivity(new()
        {
            Region = [new("a", 0, 2, isInteger: true), new("b", 1, 1), new("c", 1, Math.E, InputKind.Log)],
        });
        Assert.Equal(2 / 3.0 + 4 * 0.24204, result.Variance, 0.005);
        Assert.Equal([0, 1, 2], result.MainEffects[0].Values);
        Assert.Equal(Math.Exp(0.5), result.MainEffects[1].Values[16], 1e-9);
    }

    [Fact]
    public void An_input_cannot_have_both_bounds_and_a_distribution() => Assert.Throws<BadInputException>(() =>
        Model.Sensitivity(new() { Uncertain = [UncertainInput.Normal("a", 1, 1)], Region = [new("a", 0, 1)] }));
}
