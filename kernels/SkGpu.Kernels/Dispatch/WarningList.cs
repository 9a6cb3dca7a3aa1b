namespace SkGpu.Kernels.Dispatch;

/// <summary>What has gone wrong and been worked around, each thing once. Thread-safe.</summary>
internal sealed class WarningList
{
    private readonly Lock gate = new();
    private string[] items = [];

    public IReadOnlyList<string> Items => Volatile.Read(ref items);

    public void Add(string warning)
    {
        lock (gate)
            items = items.Contains(warning) ? items : [.. items, warning];
    }
}
