using SkGpu.Designs;

namespace SkGpu.Tests.Designs;

public sealed class ConstraintTests
{
    private const double Open = double.PositiveInfinity;

    private static readonly InputRange[] Inputs =
        [new("s", 0, 1), new("S", 0, 1), new("lead-time (days)", 0, 1), new("lead", 0, 1),
            InputRange.Category("policy", "a", "b")];

    [Theory]
    [InlineData("s<=S", new[] { 1.0, -1, 0, 0 }, -Open, 0)]
    [InlineData(" 2*s - S/4 + 1 ≤ 3e0 ", new[] { 2.0, -0.25, 0, 0 }, -Open, 2)]
    [InlineData("2(s+S)-3s==100", new[] { -1.0, 2, 0, 0 }, 100, 100)]
    [InlineData("0.2<=lead<=0.5", new[] { 0.0, 0, 0, 1 }, 0.2, 0.5)]
    [InlineData("5>=LEAD>=-1", new[] { 0.0, 0, 0, 1 }, -1, 5)]
    [InlineData("lead-time (days)-lead>=1", new[] { 0.0, 0, 1, -1 }, 1, Open)]
    [InlineData("Lead-Time-s>=1", new[] { -1.0, 0, 1, 0 }, 1, Open)]
    [InlineData("\"lead\"-s>=-s*2", new[] { 1.0, 0, 0, 1 }, 0, Open)]
    public void A_linear_form_is_read_against_the_names(string text, double[] weights, double lower, double upper)
    {
        LinearConstraint read = Assert.Single(Resolve(text).OnInputs);
        Assert.Equal([.. weights, 0], read.Weights);
        Assert.Equal((lower, upper), (read.Lower, read.Upper));
    }

    [Theory]
    [InlineData("service level>=0.8", 0, 0.8, Open)]
    [InlineData("1-service level<0.25", 0, 0.75, Open)]
    [InlineData("0.01<=P(wait>10)<=0.05", 1, 0.01, 0.05)]
    public void A_limit_names_one_output(string text, int output, double lower, double upper) =>
        Assert.Equal(new(output, lower, upper, text), Assert.Single(Resolve(text).OnOutputs));

    [Fact]
    public void Chains_commas_and_factories_give_several()
    {
        ConstraintSet set = Resolve($"lead<s<=S, {Constraint.AtMost("P(wait>10)", 1e-7)}");
        Assert.Equal([true, false], set.OnInputs.Select(each => each.ExcludesUpper));
        Assert.Equal(1e-7, Assert.Single(set.OnOutputs).Upper);
    }

    [Theory]
    [InlineData("s", "put it in quotes")]
    [InlineData("sl>=0.8", "'sl' is not one of s, S, lead-time (days)")]
    [InlineData("s<=", "ends too soon")]
    [InlineData("s*S<=1", "must be linear")]
    [InlineData("s/0<=1", "finite")]
    [InlineData("s!=1", "'!=1' is out of place")]
    [InlineData("s<=0,5", "'5' compares nothing")]
    [InlineData("s-s<=1", "depends on none")]
    [InlineData("2<=s<=1", "lower limit is above")]
    [InlineData("service level>=80%", "plain number")]
    [InlineData("service level=0.8", "exact output")]
    [InlineData("service level>=s", "mixes an output")]
    [InlineData("policy=a", "--bounds 'policy=a|b'")]
    [InlineData("policy<=1", "--bounds 'policy=a|b'")]
    public void A_fault_is_named(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Resolve(text)).Message);

    private static ConstraintSet Resolve(string text) =>
        ConstraintSet.Resolve([Constraint.Parse(text)], Inputs, ["service level", "P(wait>10)"]);
}
