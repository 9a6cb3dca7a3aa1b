using System.Collections.Concurrent;

namespace SkGpu.Cli.Programs;

/// <summary>A running program with empty input, together with the processes that it starts. Disposing it ends them all.</summary>
internal abstract class ChildProcess : IDisposable
{
    private static readonly ConcurrentDictionary<ChildProcess, bool> Running = new();

    static ChildProcess() => AppDomain.CurrentDomain.ProcessExit += (_, _) =>
    {
        foreach (ChildProcess child in Running.Keys)
            child.Kill();
    };

    /// <summary>Its reader closes it.</summary>
    public abstract Stream Output { get; }

    /// <inheritdoc cref="Output"/>
    public abstract Stream Errors { get; }

    /// <summary>Gives the exit status: for a program that a signal ended, 128 plus the signal's number.</summary>
    public abstract Task<int> Exit { get; }

    /// <exception cref="System.ComponentModel.Win32Exception">The program cannot be started.</exception>
    public static ChildProcess Start(string[] words)
    {
        string program = ProgramSearch.Find(words[0]);
        ChildProcess child = UnixProcess.IsSupported ? new UnixProcess(program, words) : new ManagedProcess(program, words[1..]);
        Running[child] = true;
        return child;
    }

    /// <summary>Lets the processes end by themselves, where the system has a way to ask that.</summary>
    public virtual void Stop(TimeSpan patience)
    {
    }

    public virtual void Dispose()
    {
        Kill();
        Running.TryRemove(this, out _);
    }

    protected abstract void Kill();
}
