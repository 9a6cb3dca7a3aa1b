namespace SkGpu.Models;

/// <summary>What a long computation carries along: its device, its cancellation, and its share of the progress bar.</summary>
internal sealed record Work(ComputeDevice Device, IProgress<WorkProgress>? Progress = null,
    CancellationToken Cancellation = default)
{
    private string Stage { get; init; } = "";

    private double From { get; init; }

    private double Width { get; init; } = 1;

    /// <summary>Carries dense likelihoods from the shards of a fit to their merge.</summary>
    public Solvers.ILikelihoodStore? Store { get; init; }

    public int Threads => Device.Host.Threads;

    public static Work On(ComputeDevice? device, IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default) =>
        new(device ?? ComputeDevice.Default, progress, cancellation);

    /// <summary>A stretch of this work. With no stage, it keeps the name it has.</summary>
    public Work Part(double from, double to, string? stage = null)
    {
        Work part = this with { Stage = stage ?? Stage, From = From + from * Width, Width = (to - from) * Width };
        part.Report(0);
        return part;
    }

    /// <summary>Also throws if the work was cancelled.</summary>
    public void Report(double fraction)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new(Stage, From + Math.Clamp(fraction, 0, 1) * Width));
    }
}
