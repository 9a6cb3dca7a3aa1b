using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

public sealed class RangeTests
{
    [Theory]
    [InlineData(ResponseLink.Auto, EstimationMethod.Auto)]
    [InlineData(ResponseLink.Identity, EstimationMethod.Auto)]
    [InlineData(ResponseLink.Log, EstimationMethod.Auto)]
    [InlineData(ResponseLink.Softplus, EstimationMethod.Ml)]
    [InlineData(ResponseLink.Logit, EstimationMethod.Ml)]
    public void A_given_range_holds_with_every_link(ResponseLink link, EstimationMethod estimation)
    {
        Observations percent = Simulate(Even(12), 10, (x, random) => random.NextDouble() < Chance(x) ? 100 : 0);
        KrigingModel model = percent.Fit(new() { Link = link, Estimation = estimation, LowerBound = 0, UpperBound = 100 });
        model.StaysWithin(0, 100);
        Assert.InRange(model.Rmse(x => 100 * Chance(x)), 0, 12);
    }

    [Fact]
    public void Runs_that_pile_up_make_a_bound_and_the_fit_says_so()
    {
        KrigingModel outcomes = Outcomes().Fit(), counts = Counts().Fit();
        outcomes.StaysWithin(0, 1);
        counts.StaysWithin(0, double.MaxValue);
        Assert.Equal((0, 1, 0, null), (outcomes.LowerBound, outcomes.UpperBound, counts.LowerBound, counts.UpperBound));
        Assert.Contains(outcomes.Warnings, warning => warning.Message.Contains("pile up on 0 and 1"));
        Assert.DoesNotContain(Counts().Fit(new() { LowerBound = 0 }).Warnings, warning => warning.Message.Contains("pile up"));
        Assert.Null(Counts().Fit(new() { Link = ResponseLink.Identity }).LowerBound);
    }

    [Fact]
    public void Zero_bounds_negative_counts_from_above()
    {
        KrigingModel model = Simulate(Even(15), 5, (x, random) => -Count(x, random)).Fit();
        model.StaysWithin(double.MinValue, 0);
        Assert.InRange(model.Rmse(x => -Rate(x)), 0, 1.2);
    }

    [Theory]
    [InlineData(-1e3, 1e3)]
    [InlineData(-1e17, null)]
    [InlineData(-1e17, 5.0)]
    [InlineData(-1e100, 1e100)]
    public void A_far_bound_changes_little(double lower, double? upper)
    {
        KrigingModel free = Signed().Fit(), bounded = Signed().Fit(new() { LowerBound = lower, UpperBound = upper });
        foreach (double x in Even(9))
        {
            ((double from, double to), (double low, double high)) = (free.IntervalAt(x), bounded.IntervalAt(x));
            Samples.Close([from, to], [low, high], 0, 0.3 * (to - from));
        }
    }

    [Fact]
    public void A_range_holds_where_all_means_are_equal()
    {
        int run = 0;
        KrigingModel model = Simulate(Even(3), 2, (_, _) => run++ % 2).Fit(new() { LowerBound = 0, UpperBound = 1 });
        model.StaysWithin(0, 1);
        model.SavedAndLoaded().StaysWithin(0, 1);
        Samples.Refuses("outside its range", () => model.Update(Simulate([0.3], 1, (_, _) => 2)));
    }

    [Fact]
    public void Links_and_ranges_that_the_runs_contradict_are_refused()
    {
        Samples.Refuses("outside its range", () => Signed().Fit(new() { LowerBound = 0 }));
        Samples.Refuses("outside its range", () => Counts().Fit(new() { UpperBound = 3 }));
        Samples.Refuses("lower one comes first", () => Signed().Fit(new() { LowerBound = 5, UpperBound = -5 }));
        Samples.Refuses("The range is", () => Signed().Fit(new() { LowerBound = double.NaN }));
        Samples.Refuses("never negative", () => Signed().Fit(new() { Link = ResponseLink.Log }));
        Samples.Refuses("both of its bounds", () => Counts().Fit(new() { Link = ResponseLink.Logit }));
        Samples.Refuses("too far", () => Signed().Fit(new() { Link = ResponseLink.Log, LowerBound = -1e17 }));
        Samples.Refuses("never reaches", () => Counts().Fit(new() { Link = ResponseLink.Log, Noise = Noise.None }));
        Samples.Refuses("another link", () => Outcomes().Fit(new() { Link = ResponseLink.Logit, LogResponse = true }));
    }
}
