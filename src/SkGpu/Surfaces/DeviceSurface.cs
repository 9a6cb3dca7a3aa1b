using SkGpu.Kernels;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>
/// A surface in the form that a device takes whole, from making the points to mixing and reducing. Where a call returns false,
/// the caller goes member by member: the backend has declined, or a result overflowed.
/// </summary>
internal sealed class DeviceSurface
{
    private readonly Posterior[] posteriors;
    private readonly Mixture exact, mixed;

    private DeviceSurface(Posterior[] posteriors, Mixture mixture)
    {
        (this.posteriors, exact) = (posteriors, mixture);
        mixed = mixture with { Members = Array.ConvertAll(mixture.Members, member => member with { IsSingle = true }) };
    }

    /// <summary>Null unless the posterior is one sum of correlations, at points that a device can encode.</summary>
    public static DeviceSurface? Of(Posterior posterior) =>
        posterior.Sum is { Model: { Encoder.Plan: not null } model } ? new([posterior], new([new(model)])) : null;

    /// <summary>Null unless each member's latent surface is one such posterior.</summary>
    public static DeviceSurface? Of(MemberSurface[] members, ResponseRange range)
    {
        Posterior[] posteriors =
            [.. members.SelectMany(member => member.Latent.OnDevice is { posteriors: [var one] } ? [one] : (Posterior[])[])];
        if (posteriors.Length < members.Length)
            return null;
        MixtureMember[] parts =
            [.. members.Zip(posteriors, (member, own) => new MixtureMember(own.Sum!.Model, member.Link.Function, member.Weight))];
        return new(posteriors, new(parts) { Lower = range.Lower, Upper = range.Upper, Rule = MemberLink.Rule });
    }

    /// <summary>Null on the host, and under a tolerance, which judges the precision of each member by itself.</summary>
    public static DeviceSurface? For(ISurface surface, RunContext context) =>
        context.Device.UsesHostOnly || context.Single is not null ? null : surface.OnDevice;

    /// <summary>At scattered points.</summary>
    public bool TryPredict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context) =>
        TryRun(new(exact, RowLayout.Plain(exact.Inputs), mean.Length) { Values = points, Mean = mean, Mse = mse }, context);

    /// <summary>At consecutive points of a grid.</summary>
    public bool TryPredict(GridPoints grid, long first, Span<double> mean, Span<double> mse, RunContext context) =>
        TryRun(new(exact, grid, mean.Length) { First = first, Mean = mean, Mse = mse }, context);

    /// <summary>The terms of a reduction of the means at the points that some rows give; or null.</summary>
    public double[]? TryReduce(RowLayout layout, ReadOnlySpan<double> rows, Reduction reduction, RunContext context)
    {
        var terms = new double[reduction.Terms];
        int count = rows.Length / layout.Length * layout.PointsPerRow;
        var job = new SurfaceJob(exact, layout, count) { Values = rows, Reduction = reduction, Reduced = terms };
        return TryRun(job, context) ? terms : null;
    }

    private static bool AreFinite(ReadOnlySpan<double> values) => PointChecks.AreModest(values, threads: 1);

    private bool TryRun(SurfaceJob job, RunContext context)
    {
        ComputeDevice device = context.Device;
        foreach ((Posterior posterior, MixtureMember member) in posteriors.Zip(exact.Members))
        {
            if (member.NeedsMse(!job.Mse.IsEmpty))
                posterior.PrepareMse(context);
        }
        job = job with { Mixture = device.Precision == Precision.Mixed ? mixed : exact };
        return device.Backend.TryPredict(job, context.Cancellation)
            && AreFinite(job.Mean) && AreFinite(job.Mse) && AreFinite(job.Reduced);
    }
}
