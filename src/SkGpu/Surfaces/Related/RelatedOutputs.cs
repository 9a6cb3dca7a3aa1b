using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>Some sources and then a target that draws on them, given the target's responses: a mixture over the draws.</summary>
/// <param name="links">Gives the sources.</param>
/// <param name="draws">Their weights sum to one.</param>
internal sealed class RelatedOutputs(SourceLinks links, (RelatedPosterior Posterior, double Weight)[] draws) : IOutputs
{
    // A batch holds a few numbers for each of its points and each design point.
    private const int NumbersTogether = 1 << 16, FewestTogether = 256;

    public int Count => Target + 1;

    public int Target => links.Target;

    public int Inputs => links.Inputs;

    /// <summary>The sources whose means or noise it uses.</summary>
    public IEnumerable<int> UsedSources => links.Runs.Sources.Keys.Order();

    public int DrawCount => draws.Length;

    private int BatchLength => Inputs * Math.Max(NumbersTogether / links.Runs.Count, FewestTogether);

    public double PriorVariance(int output)
    {
        double Borrowed(Loading loading) => loading.Factor * loading.Factor * links.Sources.PriorVariance(loading.Source);
        double Of(RelatedPosterior draw) => draw.Variance + Math.Pow(draw.Form.Slope, 2) + draw.Form.Loadings.Sum(Borrowed);
        return output < Target ? links.Sources.PriorVariance(output) : draws.Sum(draw => draw.Weight * Of(draw.Posterior));
    }

    /// <inheritdoc cref="RelatedPosterior.Reaches"/>
    public double Reaches(int place, double from, double to) => draws.Max(draw => draw.Posterior.Reaches(place, from, to));

    public (double[] Mean, double[] Mse) Predict(int output, double[] points, RunContext context, bool meanOnly = false)
    {
        double[] mean = new double[points.Length / Inputs], mse = new double[mean.Length];
        Predict(output, points, mean, meanOnly ? [] : mse, context);
        return (mean, mse);
    }

    /// <summary>An empty <paramref name="mse"/> asks for the mean alone.</summary>
    public void Predict(int output, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        mean.Clear();
        mse.Clear();
        for (int start = 0; start < points.Length; start += BatchLength)
        {
            double[] batch = [.. points.Slice(start, Math.Min(BatchLength, points.Length - start))];
            Probe probe = links.At(output, batch, context, meanOnly: mse.IsEmpty);
            Span<double> average = mean.Slice(start / Inputs, probe.Count);
            Span<double> spread = mse.IsEmpty ? [] : mse.Slice(start / Inputs, probe.Count);
            double total = 0;
            foreach ((RelatedPosterior posterior, double weight) in draws)
            {
                BorrowedPart part = probe.Under(posterior.Form);
                Conditioned given = posterior.Condition(part, meanOnly: mse.IsEmpty, context);
                total += weight;
                AveragedSurface.Mix(weight / total, given.Mean, mse.IsEmpty ? [] : posterior.Mses(part, given), average, spread);
            }
        }
    }

    public CrossCovariances Against(int first, int second, double[] points, RunContext context)
    {
        Side right = Condition(second, points, context);
        (double Weight, CrossCovariances Of)[] inherited =
        [
            .. from own in Beneath(first)
               from other in Beneath(second)
               let weight = draws.Sum(draw =>
                   draw.Weight * Load(draw.Posterior.Form, first, own) * Load(draw.Posterior.Form, second, other))
               where weight != 0 && (own == other || first != second)
               select (weight, links.Sources.Against(own, other, points, context)),
        ];
        double[] OfBatch(double[] others, RunContext caller)
        {
            double[] covariances = Between(Condition(first, others, caller), right, caller);
            foreach ((double weight, CrossCovariances of) in inherited)
                Vectors.AddScaled(covariances, weight, of(others, caller));
            return covariances;
        }
        return (others, caller) => others.Length <= BatchLength
            ? OfBatch(others, caller)
            : [.. others.Chunk(BatchLength).SelectMany(batch => OfBatch(batch, caller))];
    }

    /// <summary>At each point, the correlation of the target's error with a source's. The sources must be independent.</summary>
    public double[] ErrorCorrelations(int source, double[] points, RunContext context) =>
        [.. points.Chunk(BatchLength).SelectMany(batch => CorrelationsOfBatch(source, batch, context))];

    /// <summary>The target at each design point, without the response there.</summary>
    public LeftOut LeaveOneOut(RunContext context)
    {
        Probe probe = links.AtDesign();
        (LeftOut LeftOut, double[] Surprises)[] each =
            Array.ConvertAll(draws, draw => draw.Posterior.LeaveOneOut(probe.Under(draw.Posterior.Form), context));
        return each.Select(own => own.LeftOut).FirstOrDefault(own => !own.IsKnown) ?? LeftOutMixture.Of(
            [.. draws.Select(draw => draw.Weight)], [.. each.Select(own => own.LeftOut)], [.. each.Select(own => own.Surprises)]);
    }

    /// <summary>The sources whose errors are part of an output's.</summary>
    private IEnumerable<int> Beneath(int output) => output == Target ? UsedSources : [output];

    private double Load(RelationForm form, int output, int source) => output == Target ? form.FactorOn(source) : 1;

    private Side Condition(int output, double[] points, RunContext context)
    {
        Probe probe = links.At(output, points, context);
        BorrowedPart[] parts = Array.ConvertAll(draws, draw => probe.Under(draw.Posterior.Form));
        Conditioned[] given = [.. draws.Zip(parts, (draw, part) => draw.Posterior.Condition(part, meanOnly: false, context))];
        var average = new double[probe.Count];
        for (int m = 0; m < draws.Length; m++)
            Vectors.AddScaled(average, draws[m].Weight, given[m].Mean);
        return new(probe, parts, given,
            Array.ConvertAll(given, own => own.Mean.Zip(average, (mean, all) => mean - all).ToArray()));
    }

    /// <summary>All of the covariances but what the sources' errors had between them before the responses.</summary>
    private double[] Between(Side left, Side right, RunContext context)
    {
        var covariances = new double[checked(left.Probe.Count * right.Probe.Count)];
        foreach ((int m, (RelatedPosterior posterior, double weight)) in draws.Index())
        {
            double[] own = posterior.Covariances(left.Parts[m], left.Given[m], right.Parts[m], right.Given[m], context);
            Vectors.AddScaled(covariances, weight, own);
            Vectors.AddOuter(covariances, weight, left.Shifts[m], right.Shifts[m]);
        }
        return covariances;
    }

    private double[] CorrelationsOfBatch(int source, double[] points, RunContext context)
    {
        (Side target, Side other) = (Condition(Target, points, context), Condition(source, points, context));
        double[] Spread(Side side)
        {
            var mses = new double[side.Probe.Count];
            foreach ((int m, (RelatedPosterior posterior, double weight)) in draws.Index())
            {
                Vectors.AddScaled(mses, weight, posterior.Mses(side.Parts[m], side.Given[m]));
                Vectors.AddProducts(mses, weight, side.Shifts[m], side.Shifts[m]);
            }
            return Array.ConvertAll(mses, Math.Sqrt);
        }
        var covariances = new double[target.Probe.Count];
        foreach ((int m, (RelatedPosterior posterior, double weight)) in draws.Index())
        {
            Vectors.AddScaled(covariances, weight * posterior.Form.FactorOn(source), other.Parts[m].Variance);
            Vectors.AddScaled(covariances, -weight, posterior.Explained(target.Given[m], other.Given[m]));
            Vectors.AddProducts(covariances, weight, target.Shifts[m], other.Shifts[m]);
        }
        double[] scales = [.. Spread(target).Zip(Spread(other), (first, second) => first * second)];
        return [.. covariances.Zip(scales, (covariance, scale) => scale > 0 ? Math.Clamp(covariance / scale, -1, 1) : 0)];
    }

    /// <summary>An output at some points. The lists have an item for each draw; a shift is its mean less the mixture's.</summary>
    private sealed record Side(Probe Probe, BorrowedPart[] Parts, Conditioned[] Given, double[][] Shifts);
}
