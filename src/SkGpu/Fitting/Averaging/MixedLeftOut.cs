using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>Leaves each design point out of an average, parameters and all.</summary>
internal static class MixedLeftOut
{
    public static LeftOut Of(Member[] members, FittedMember[] fitted, Replicates runs, ResponseRange range, RunContext context)
    {
        LeftOut[] each = Array.ConvertAll(fitted, member => member.Surface.LeaveOneOut(context));
        if (Array.Find(each, member => !member.IsKnown) is { } refused)
            return refused;
        double[][] surprises = [.. members.Zip(fitted, (member, own) => Surprises(member, own, context))];
        (double least, double greatest) = range.IsSkewed ? (runs.Means.Min(), runs.Means.Max())
            : (double.MinValue, double.MaxValue);
        LeftOut Held(LeftOut own) => own with { Mean = Array.ConvertAll(own.Mean, mean => Math.Clamp(mean, least, greatest)) };
        LeftOut mixed =
            LeftOutMixture.Of(Array.ConvertAll(members, member => member.Weight), Array.ConvertAll(each, Held), surprises);
        range.Clamp(mixed.Mean);
        return mixed;
    }

    /// <summary>Minus the log density of each design point's mean, given the others.</summary>
    private static double[] Surprises(Member member, FittedMember fitted, RunContext context)
    {
        LeftOut latent = fitted.Surface.Latent.LeaveOneOut(context);
        Problem problem = fitted.Posterior.Problem;
        return [.. problem.Responses.Select((response, point) =>
        {
            double variance = latent.Mse[point] + problem.ToTau2(problem.NoiseBlocks[point] + SingleSurface.NegligibleVariance);
            double error = response - latent.Mean[point];
            return Math.Log(Math.Abs(member.Belief.Slopes[point])) + (Math.Log(variance) + error * error / variance) / 2;
        })];
    }
}
