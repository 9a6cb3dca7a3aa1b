using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Fitting;

/// <summary>Makes a model of coordinates monotone: weighs its members, gives them sites, and corrects their mean.</summary>
internal static class MonotoneFit
{
    // The rises that may get sites: each spans this share of its axis.
    private const double SiteWidth = 0.25, SitesAtEnds = 0.15;
    private const int RisesPerFreedom = 32, MostRises = 192;

    // A member's weight is multiplied by its probability of being monotone, to at most this power.
    private const double Tempering = 0.5;

    // The power is lowered until this share of the effective number of members is left.
    private const double LeastKept = 0.3;

    private const long RiseStream = 40, SearchStream = 41, CheckStream = 42;

    /// <summary>An average comes with all its draws, which are thinned here.</summary>
    public static Metamodel Of(Metamodel free, RunContext context)
    {
        context = context.OnHost;
        return Shaped(free is AveragedModel { Members.Count: > 1 } averaged ? Reweighed(averaged, context) : free, free, context);
    }

    /// <summary>For a model that has been updated. Its weights stay.</summary>
    public static Metamodel Renew(Metamodel free, RunContext context) => Shaped(free, free, context.OnHost);

    /// <summary>Weights in proportion to weight × probability^power.</summary>
    private static double[] Tempered(double[] weights, double[] logProbabilities)
    {
        static double Effective(double[] shares) => 1 / Vectors.Dot(shares, shares);
        for (double power = Tempering; ; power *= 0.8)
        {
            double most = logProbabilities.Max();
            double[] odds =
                [.. weights.Zip(logProbabilities, (weight, log) => weight * Math.Exp(Math.Max(power * (log - most), -30)))];
            Vectors.Scale(odds, 1 / odds.Sum());
            if (Effective(odds) >= LeastKept * Effective(weights))
                return odds;
        }
    }

    /// <summary>The same pairs of points serve every member.</summary>
    private static (FreeMember Member, Sites Sites, double LogProbability)[] FindSites(Metamodel free, RunContext context)
    {
        var region = new MonotoneRegion(free);
        int count = Math.Min(RisesPerFreedom * region.Freedoms * region.Axes.Length, MostRises);
        var random = new RandomStream(free.Options.Seed, RiseStream);
        double[] pairs = count == 0 ? [] : region.Ends(region.Scatter(count, SiteWidth, SitesAtEnds, random));
        return [.. free.Members.Select(fitted =>
        {
            var member = new FreeMember(fitted, context);
            if (count == 0)
                return (member, new Sites([], [], []), 0);
            (double[] mean, double[] covariance) = member.Rises(pairs);
            var propagation = new SitePropagation(mean, covariance);
            return (member, propagation.ToSites(pairs, member.Sign), propagation.LogProbability);
        })];
    }

    private static AveragedModel Reweighed(AveragedModel free, RunContext context)
    {
        (FreeMember Member, Sites Sites, double LogProbability)[] found = FindSites(free, context);
        double[] weights =
            Tempered([.. found.Select(each => each.Member.Weight)], [.. found.Select(each => each.LogProbability)]);
        Member[] members = [.. free.Ensemble.Members.Zip(weights, (member, weight) => member with { Weight = weight })];
        FittedMember[] sited = [.. found.Select(each => each.Member.With(each.Sites))
            .Zip(weights, (member, weight) => member with { Surface = member.Surface with { Weight = weight } })];
        return AveragedFit.Thinned(free.Evidence, free.MeanNoise, members, MonotoneModel.OnTheData(sited), free.Record, context);
    }

    /// <param name="free">Its members are shaped.</param>
    /// <param name="unweighed">The same before the directions had any part in it. It shows what the data alone says.</param>
    /// <param name="context">On the host.</param>
    private static Metamodel Shaped(Metamodel free, Metamodel unweighed, RunContext context)
    {
        MeanCorrection[] corrections = Corrections(free, context);
        var model = new MonotoneModel(free, Array.ConvertAll(corrections, each => each.Mean.Corrected));
        var random = new RandomStream(free.Options.Seed, CheckStream);
        return model.WithWarnings(MonotoneWarnings.Of(model, unweighed, corrections, random, context));
    }

    /// <summary>Each member has a random stream of its own, so the threads change no result.</summary>
    private static MeanCorrection[] Corrections(Metamodel free, RunContext context)
    {
        (FreeMember Member, Sites Sites, double)[] found = FindSites(free, context);
        var corrections = new MeanCorrection[found.Length];
        RunContext ofMember = found.Length == 1 ? context : context with { Progress = null };
        int done = 0;
        Workers.ForEach(context.Threads, found.Length, place =>
        {
            (FreeMember member, Sites sites, _) = found[place];
            var region = new MonotoneRegion(free, member.Posterior.Row.Bends);
            var random = new RandomStream(free.Options.Seed, SearchStream);
            corrections[place] = new(member, sites, free.Link, region, random, ofMember);
            lock (corrections)
                context.Report((double)++done / found.Length);
        }, context.Cancellation);
        return corrections;
    }
}
