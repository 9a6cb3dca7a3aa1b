namespace SkGpu;

/// <summary>
/// A result that is computed once, when it is first wanted, on the threads of the call that wants it. If that call is
/// cancelled, the next one starts again. Thread-safe.
/// </summary>
internal sealed class Deferred<T>(Func<RunContext, T> compute)
    where T : class
{
    private readonly Lock gate = new();
    private Func<RunContext, T>? compute = compute;
    private volatile T? value;

    public bool IsComputed => value is not null;

    public T Get(RunContext context)
    {
        if (value is { } known)
            return known;
        lock (gate)
        {
            value ??= compute!(context);

            // What the computation needed can now be collected.
            compute = null;
            return value;
        }
    }
}
