namespace SkGpu.Kernels.Devices;

/// <summary>How jobs are cut up for one device.</summary>
internal sealed record DeviceLimits
{
    /// <summary>
    /// The arithmetic of one launch on one multiprocessor. The slowest in doubles do about 5 GFLOP/s, so this is a twentieth
    /// of a second there, against a display watchdog of two seconds.
    /// </summary>
    public const double OperationsPerMultiprocessor = 2.5e8;

    public required double OperationsPerLaunch { get; init; }

    /// <summary>
    /// The most that one group of a kernel over pairs does. It is the same on every device, and with it the order of sums.
    /// </summary>
    public double OperationsPerGroup { get; init; } = 4e6;

    /// <summary>The most memory that is held on the device, in all.</summary>
    public required long MemoryBytes { get; init; }

    /// <summary>What other programs had left of the device when it was opened.</summary>
    public long FreeBytes { get; init; } = long.MaxValue;

    /// <summary>The memory that a job may plan on.</summary>
    public long RoomBytes => Math.Min(MemoryBytes, FreeBytes);

    /// <summary>The doubles of one chunk's upload or download, unless a single tile or matrix takes more.</summary>
    public required int TransferLength { get; init; }

    /// <summary>The doubles of one chunk's intermediate results, unless a single tile or matrix takes more.</summary>
    public required int ScratchLength { get; init; }

    /// <summary>
    /// A quarter of the memory is left to the display and the driver. Transfers take up to 16 MB, and scratch 256 MB, or less
    /// where other programs have left little free.
    /// </summary>
    public static DeviceLimits Of(long memoryBytes, int multiprocessors, long? freeBytes = null) => new()
    {
        OperationsPerLaunch = OperationsPerMultiprocessor * multiprocessors,
        MemoryBytes = memoryBytes / 4 * 3,
        FreeBytes = freeBytes ?? memoryBytes,
        TransferLength = (int)Math.Min(1 << 21, (freeBytes ?? memoryBytes) / 64 / sizeof(double)),
        ScratchLength = (int)Math.Min(1 << 25, (freeBytes ?? memoryBytes) / 32 / sizeof(double)),
    };

    /// <summary>How many items make one chunk, given what each takes. At least one.</summary>
    public int ItemsPerChunk(double transferLength, double scratchLength, double operations) =>
        (int)Math.Max(1,
            Math.Min(Math.Min(TransferLength / transferLength, ScratchLength / scratchLength), OperationsPerLaunch / operations));

    /// <summary>
    /// The same for items so large that the usual chunk would leave a card half empty. It takes four times the room.
    /// </summary>
    public int ItemsPerLargeChunk(double transferLength, double scratchLength) =>
        ItemsPerChunk(transferLength / 4, scratchLength / 4, operations: 0);
}
