using SkGpu.Data;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Takes a model's noise and members to other design points, at the same parameters.</summary>
internal static class Carrying
{
    /// <summary>
    /// A point that the model has keeps its variance and its beliefs. Any other gets what the model predicts there,
    /// unless there are <paramref name="guessed"/> means for all the points.
    /// </summary>
    public static (MeanNoise Noise, Member[] Members) To(Evidence data, AveragedModel model, RunContext context,
        double[]? guessed = null)
    {
        context = context.OnHost;
        double[][] known = Array.ConvertAll(model.Data.Points, point => point.Inputs);
        int[] places =
            Array.ConvertAll(data.Runs.Data.Points, point => Array.BinarySearch(known, point.Inputs, InputsComparer.Instance));
        double[] Kept(double[] old, double[] predicted) =>
            [.. places.Select((place, point) => place >= 0 ? old[place] : predicted[point])];

        // Means alone, since an MSE at every point of a large design costs more than the sweeps that follow.
        var means = new double[data.Count];
        var beliefs = new Dictionary<Linearisation, Linearisation>();
        foreach ((Member member, FittedMember fitted) in model.Ensemble.Members.Zip(model.Members))
        {
            double[] latent = new double[data.Count], variances = new double[data.Count];
            (Linearisation old, MemberLink link) = (member.Belief, member.Belief.Link);
            if (guessed is null)
                fitted.Surface.Latent.Predict(data.Design.Coordinates, latent, [], context);
            else
                latent = Array.ConvertAll(guessed, link.ToLatent);
            if (!link.IsLinear)
            {
                // No further out than the model has been, where a slope could vanish; and as doubtful as it is on average.
                double beyond = guessed is null ? 0 : Linearisation.LongestMove;
                (double least, double greatest) = (old.Latent.Min() - beyond, old.Latent.Max() + beyond);
                latent = Kept(old.Latent, Array.ConvertAll(latent, value => Math.Clamp(value, least, greatest)));
                Array.Fill(variances, old.Variances.Average());
                variances = Kept(old.Variances, variances);
            }
            for (int point = 0; point < means.Length; point++)
                means[point] += member.Weight * link.ToResponse(latent[point]);
            beliefs.TryAdd(old, new(link, latent, variances));
        }

        Member[] members = Array.ConvertAll(model.Ensemble.Members, member => member with { Belief = beliefs[member.Belief] });
        if (model.MeanNoise.Regression is not { } regression)
            return (MeanNoise.None(data.Runs), members);
        regression.Evaluate(data.Design.Coordinates, means, allowsForError: false);
        RaiseBeyondBox(data, means);
        Noise asked = data.Options.Noise == Noise.Auto ? Noise.Auto : model.MeanNoise.Kind;
        return (MeanNoise.Of(data.Runs, asked, regression, Kept(model.MeanNoise.Variances, means)), members);
    }

    /// <summary>Moves each curved link's belief to the posterior of its weightiest member.</summary>
    public static Member[] Settled(Member[] members, Evidence data, MeanNoise noise, int sweeps, RunContext context)
    {
        Linearisation Settle(Member member)
        {
            for (int sweep = 0; sweep < sweeps && !member.Belief.Link.IsLinear; sweep++)
                member = member with { Belief = member.Belief.Toward(member.Condition(data, noise, context).Posterior, context) };
            return member.Belief;
        }
        var beliefs = members.GroupBy(member => member.Belief).ToDictionary(link => link.Key, link => Settle(link.First()));
        return Array.ConvertAll(members, member => member with { Belief = beliefs[member.Belief] });
    }

    /// <summary>The variance function stays level beyond the box of the fit, so there a point's own runs may show more.</summary>
    private static void RaiseBeyondBox(Evidence data, double[] variances)
    {
        Replicates runs = data.Runs;
        for (int point = 0; point < variances.Length && data.Options.Noise != Noise.Constant; point++)
        {
            if (runs.Freedoms[point] > 0 && data.Design.Box.ToUnit(data.Design.Point(point)).Any(unit => unit is < 0 or > 1))
                variances[point] = Math.Max(variances[point], runs.Squares[point] / runs.Freedoms[point]);
        }
    }
}
