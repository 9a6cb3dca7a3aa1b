namespace SkGpu;

/// <summary>What a long computation carries along: its device, its cancellation, and its part of the progress bar.</summary>
internal sealed record RunContext(ComputeDevice Device, IProgress<WorkProgress>? Progress = null,
    CancellationToken Cancellation = default)
{
    /// <summary>Carries dense likelihoods from the shards of a fit to their merge.</summary>
    public ILikelihoodStore? Store { get; init; }

    /// <summary>Where it is set, this chooses the precision of dense predictions, in place of the device.</summary>
    public SinglePrecision? Single { get; init; }

    public int Threads => Device.Host.Threads;

    /// <summary>The same threads and cancellation with no GPU, for results that must not depend on the device.</summary>
    public RunContext OnHost => this with { Device = Device.HostOnly };

    /// <summary>The threads alone. A model keeps this, for later calls that name no device.</summary>
    public RunContext Detached => new(Device.HostOnly);

    private string Stage { get; init; } = "";

    private double From { get; init; }

    private double Width { get; init; } = 1;

    public static RunContext On(ComputeDevice? device, IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default) =>
        new(device ?? ComputeDevice.Default, progress, cancellation);

    /// <summary>A stretch of this computation. With no stage, it keeps the name it has.</summary>
    public RunContext Phase(double from, double to, string? stage = null)
    {
        RunContext phase = this with { Stage = stage ?? Stage, From = From + from * Width, Width = (to - from) * Width };
        phase.Report(0);
        return phase;
    }

    /// <summary>Tells the user something that cannot wait for the result, if anyone listens.</summary>
    public void Announce(string? notice)
    {
        if (notice is not null && Progress is INoticeListener listener)
            listener.Hear(notice);
    }

    /// <summary>Also throws if the computation was cancelled.</summary>
    public void Report(double fraction)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new(Stage, From + Math.Clamp(fraction, 0, 1) * Width));
    }
}

/// <summary>A receiver of progress that also takes what <see cref="RunContext.Announce"/> tells.</summary>
internal interface INoticeListener
{
    void Hear(string notice);
}

/// <summary>How far a long call has come.</summary>
/// <param name="Stage">What it is doing, in a few words.</param>
/// <param name="Fraction">From 0 to 1, for the whole call. An estimate where the amount of work is not known beforehand.</param>
public readonly record struct WorkProgress(string Stage, double Fraction);
