using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

public sealed class UpdateTests
{
    private static readonly KrigingModel Model = Counts().Fit();

    [Fact]
    public void More_runs_keep_the_parameters_and_narrow_the_prediction()
    {
        KrigingModel updated = Model.Update(Simulate([0.75], 80, Count, seed: 2));
        Assert.Equal(Model.Theta, updated.Theta);
        Assert.Equal((Model.Tau2, Model.MemberCount, Model.Link), (updated.Tau2, updated.MemberCount, updated.Link));

        // Eighty counts alone give their mean a variance of rate / 80.
        Assert.InRange(updated.Predict(0.75).Mse / (Rate(0.75) / 80), 0.3, 2);
        Samples.Close(Rate(0.75), updated.Predict(0.75).Mean, 0, 3 * Math.Sqrt(Rate(0.75) / 80));
        updated.StaysWithin(0, double.MaxValue);
    }

    [Fact]
    public void A_loaded_model_updates_to_the_same_bits()
    {
        Observations more = Simulate([0.5, 0.75], 4, Count, seed: 2);
        Samples.Close(Model.Update(more).At(Even(9)), Model.SavedAndLoaded().Update(more).At(Even(9)), 0);
    }

    [Fact]
    public void Runs_beyond_the_design_bring_their_own_larger_noise()
    {
        KrigingModel updated = Model.Update(Simulate([1.3, 1.6], 20, Count, seed: 2));
        Prediction far = updated.Predict(1.6);
        Assert.True(far.Mse > 0.4 * Rate(1.6) / 20);
        Samples.Close(Rate(1.6), far.Mean, 0, 3 * Math.Sqrt(far.Mse));
    }

    [Fact]
    public void A_run_beyond_a_chosen_bound_refits_and_one_beyond_a_given_bound_is_refused()
    {
        Observations negative = Simulate([0.05], 3, (_, _) => -1);
        KrigingModel updated = Model.Update(negative);
        Assert.Null(updated.LowerBound);
        Assert.Contains(updated.Warnings, warning => warning.Message.Contains("fitted again"));
        Samples.Refuses("outside its range", () => Counts().Fit(new() { LowerBound = 0 }).Update(negative));
    }

    [Fact]
    public void The_first_events_after_nothing_but_zeros_refit_the_model()
    {
        KrigingModel zeros = Simulate(Even(8, 0, 0.2), 3, (_, _) => 0).Fit(new() { LowerBound = 0, UpperBound = 1 });
        KrigingModel updated = zeros.Update(Outcomes());
        updated.StaysWithin(0, 1);
        Assert.InRange(updated.Rmse(Chance), 0, 0.12);
        Assert.Contains(updated.Warnings, warning => warning.Message.Contains("fitted again"));
    }
}
