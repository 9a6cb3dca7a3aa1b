using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>The weighted mean of several <see cref="SeparableGrid"/>s, held within the response's range.</summary>
internal sealed class MixedGrid((SeparableGrid Grid, double Weight)[] members, Link link)
{
    private const int PointsTogether = 1 << 18;

    /// <summary>Null unless every member's mean factors by axis.</summary>
    public static MixedGrid? For((Posterior Posterior, double Weight)[] members, Link link, double[][] axes, int[] inputs,
        HostBackend host)
    {
        var grids = new List<(SeparableGrid, double)>();
        foreach ((Posterior posterior, double weight) in members)
        {
            if (SeparableGrid.For(posterior, axes, inputs, host) is not { } grid)
                return null;
            grids.Add((grid, weight));
        }
        return new([.. grids], link);
    }

    /// <inheritdoc cref="SeparableGrid.Predict"/>
    public void Predict(long first, Span<double> mean, CancellationToken cancellation)
    {
        if (members.Length == 1)
            members[0].Grid.Predict(first, mean, cancellation);
        else
            Mix(first, mean, cancellation);
        link.Clamp(mean);
    }

    private void Mix(long first, Span<double> mean, CancellationToken cancellation)
    {
        var scratch = new double[Math.Min(PointsTogether, mean.Length)];
        mean.Clear();
        for (int done = 0; done < mean.Length; done += scratch.Length)
        {
            Span<double> own = scratch.AsSpan(0, Math.Min(scratch.Length, mean.Length - done));
            foreach ((SeparableGrid grid, double weight) in members)
            {
                grid.Predict(first + done, own, cancellation);
                Vectors.AddScaled(mean[done..], weight, own);
            }
        }
    }
}
