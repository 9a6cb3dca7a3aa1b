using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>A member as the data alone leaves it, ready to be asked about differences.</summary>
internal sealed class FreeMember(FittedMember member, RunContext context)
{
    public DensePosterior Posterior { get; } = (DensePosterior)member.Posterior;

    public DenseJoint Joint => field ??= Posterior.Joint(context);

    public MemberLink Link => member.Surface.Link;

    public double Weight => member.Surface.Weight;

    /// <summary>τ.</summary>
    public double Deviation => Math.Sqrt(Posterior.Variance);

    /// <summary>−1 where the response falls as the latent surface rises.</summary>
    public int Sign => Math.Sign(Link.Size);

    /// <summary>Of the latent surface's changes over some pairs, over τ²: the posterior's, plus a share of the prior's.</summary>
    public double[] Covariances(double[] pairs, double priorShare = 0)
    {
        double[] ofEnds = Joint.Between(pairs, pairs);
        if (priorShare > 0)
            Vectors.AddScaled(ofEnds, priorShare, Joint.Prior(pairs, pairs));
        int ends = pairs.Length / Posterior.Problem.Inputs, count = ends / 2;
        var covariances = new double[count * count];
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column < count; column++)
            {
                int low = 2 * (row * ends + column), high = low + ends;
                covariances[row * count + column] = (ofEnds[high + 1] - ofEnds[high]) - (ofEnds[low + 1] - ofEnds[low]);
            }
        }
        return covariances;
    }

    /// <summary>
    /// The change of this member's latent mean, or of a shaped one, over each pair. It is in units of τ, and positive where the
    /// response rises.
    /// </summary>
    public double[] MeanRises(Posterior posterior, double[] pairs)
    {
        var values = new double[pairs.Length / posterior.Problem.Inputs];
        posterior.Predict(pairs, values, [], context);
        return [.. values.Chunk(2).Select(pair => Sign * (pair[1] - pair[0]) / Deviation)];
    }

    public (double[] Mean, double[] Covariance) Rises(double[] pairs) => (MeanRises(Posterior, pairs), Covariances(pairs));

    public FittedMember With(Shaping shaping) => new(ShapedPosterior.Create(Posterior, Joint, shaping, context), Link, Weight);

    public FittedMember With(Sites sites) => With(new Shaping(sites, Correction.None(Posterior.Problem.Inputs)));
}
