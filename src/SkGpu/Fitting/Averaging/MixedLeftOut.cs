using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// Leaves each design point out of an average, parameters and all. A member is weighed by one over the density that it gives the
/// point, which takes the point out of the posterior that the members were drawn from: Vehtari, Gelman and Gabry, "Practical
/// Bayesian model evaluation using leave-one-out cross-validation and WAIC".
/// </summary>
internal static class MixedLeftOut
{
    public static LeftOut Of(Member[] members, FittedMember[] fitted, Replicates runs, ResponseRange range, RunContext context)
    {
        LeftOut[] each = Array.ConvertAll(fitted, member => member.Surface.LeaveOneOut(context));
        if (Array.Find(each, member => !member.IsKnown) is { } refused)
            return refused;
        double[][] surprises = [.. members.Zip(fitted, (member, own) => Surprises(member, own, context))];
        int count = runs.Means.Length;
        (double least, double greatest) = range.IsSkewed ? (runs.Means.Min(), runs.Means.Max())
            : (double.MinValue, double.MaxValue);

        // A few members must not decide a point alone.
        double cap = Math.Max(1 / Math.Sqrt(members.Length), members.Max(member => member.Weight));
        var mixed = new LeftOut(new double[count], new double[count]);
        var weights = new double[members.Length];
        for (int point = 0; point < count; point++)
        {
            double most = surprises.Max(member => member[point]), total = 0;
            for (int m = 0; m < members.Length; m++)
                weights[m] = members[m].Weight * Math.Exp(Math.Max(surprises[m][point] - most, -600));
            double sum = weights.Sum();
            for (int m = 0; m < members.Length; m++)
            {
                double weight = Math.Min(weights[m] / sum, cap);
                AveragedSurface.Mix(weight / (total += weight), [Math.Clamp(each[m].Mean[point], least, greatest)],
                    [each[m].Mse[point]],
                    mixed.Mean.AsSpan(point, 1), mixed.Mse.AsSpan(point, 1));
            }
            mixed.Mean[point] = range.Clamp(mixed.Mean[point]);
        }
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
