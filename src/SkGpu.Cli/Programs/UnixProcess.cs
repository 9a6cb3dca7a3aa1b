using System.Collections;
using System.ComponentModel;
using System.IO.Pipes;
using System.Runtime.InteropServices;
using System.Text;

namespace SkGpu.Cli.Programs;

/// <summary>
/// A program in a session and a process group of its own, with every signal at its default. .NET would start it in this
/// process's group, and with SIGPIPE ignored.
/// </summary>
internal sealed class UnixProcess : ChildProcess
{
    private const string Library = "libc";
    private const int SigKill = 9, SigTerm = 15, WasInterrupted = 4;

    // More than the opaque records of posix_spawn, and a set of signals, take on any system.
    private const int RecordBytes = 1024;

    private readonly int id;
    private volatile int[] strays = [];

    /// <param name="program">The file to run.</param>
    /// <param name="words">The name that it was called by, and its arguments.</param>
    public UnixProcess(string program, string[] words)
    {
        var output = new AnonymousPipeServerStream(PipeDirection.In);
        var errors = new AnonymousPipeServerStream(PipeDirection.In);
        int failure = Spawn(program, words, output.ClientSafePipeHandle, errors.ClientSafePipeHandle, out id);
        output.DisposeLocalCopyOfClientHandle();
        errors.DisposeLocalCopyOfClientHandle();
        if (failure != 0)
        {
            output.Dispose();
            errors.Dispose();
            throw new Win32Exception(failure);
        }
        Output = output;
        Errors = errors;
        Exit = Task.Factory.StartNew(AwaitExit, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public static bool IsSupported => OperatingSystem.IsLinux() || OperatingSystem.IsMacOS();

    public override Stream Output { get; }

    public override Stream Errors { get; }

    public override Task<int> Exit { get; }

    /// <summary>If the process was started with SIGCHLD ignored, the system would throw its children's statuses away.</summary>
    public static void KeepExitStatuses() => _ = signal(OperatingSystem.IsLinux() ? 17 : 20, handler: 0);

    public static bool MayExecute(string path) => access(Terminated(path), mode: 1) == 0;

    /// <summary>SIGTERM comes first, so that a simulator can hand back its licence.</summary>
    public override void Stop(TimeSpan patience)
    {
        strays = ProcessFamily.OutsideGroup(id);
        Signal(SigTerm);
        SpinWait.SpinUntil(() => Exit.IsCompleted && kill(-id, 0) != 0, patience);
    }

    protected override void Kill() => Signal(SigKill);

    private static int Spawn(string program, string[] words, SafeHandle output, SafeHandle errors, out int id)
    {
        const short DefaultSignals = 0x4, SignalMask = 0x8;
        short newSession = OperatingSystem.IsLinux() ? (short)0x80 : (short)0x400;
        IEnumerable<string> variables = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .Select(variable => $"{variable.Key}={variable.Value}");
        nint[] arguments = [.. words.Select(Marshal.StringToCoTaskMemUTF8), 0];
        nint[] environment = [.. variables.Select(Marshal.StringToCoTaskMemUTF8), 0];
        nint actions = Marshal.AllocCoTaskMem(RecordBytes);
        nint attributes = Marshal.AllocCoTaskMem(RecordBytes);
        _ = posix_spawn_file_actions_init(actions);
        _ = posix_spawnattr_init(attributes);
        try
        {
            _ = posix_spawn_file_actions_adddup2(actions, (int)output.DangerousGetHandle(), 1);
            _ = posix_spawn_file_actions_adddup2(actions, (int)errors.DangerousGetHandle(), 2);
            _ = posix_spawn_file_actions_addopen(actions, 0, Terminated("/dev/null"), flags: 0, mode: 0);
            _ = posix_spawnattr_setsigdefault(attributes, [.. Enumerable.Repeat(byte.MaxValue, RecordBytes)]);
            _ = posix_spawnattr_setsigmask(attributes, new byte[RecordBytes]);
            id = 0;
            int failure = posix_spawnattr_setflags(attributes, (short)(DefaultSignals | SignalMask | newSession));
            return failure != 0 ? failure : posix_spawn(out id, Terminated(program), actions, attributes, arguments, environment);
        }
        finally
        {
            _ = posix_spawn_file_actions_destroy(actions);
            _ = posix_spawnattr_destroy(attributes);
            foreach (nint block in (nint[])[actions, attributes, .. arguments, .. environment])
                Marshal.FreeCoTaskMem(block);
        }
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private int AwaitExit()
    {
        int status;
        while (waitpid(id, out status, 0) < 0)
        {
            if (Marshal.GetLastPInvokeError() != WasInterrupted)
                throw new Win32Exception();
        }
        int endingSignal = status & 0x7F;
        return endingSignal == 0 ? (status >> 8) & 0xFF : 128 + endingSignal;
    }

    private void Signal(int number)
    {
        _ = kill(-id, number);
        foreach (int stray in strays)
            _ = kill(stray, number);
    }

    [DllImport(Library)]
    private static extern int posix_spawn(out int id, byte[] program, nint actions, nint attributes,
        nint[] words, nint[] variables);

    [DllImport(Library)]
    private static extern int posix_spawn_file_actions_init(nint actions);

    [DllImport(Library)]
    private static extern int posix_spawn_file_actions_adddup2(nint actions, int from, int to);

    [DllImport(Library)]
    private static extern int posix_spawn_file_actions_addopen(nint actions, int descriptor, byte[] path, int flags, int mode);

    [DllImport(Library)]
    private static extern int posix_spawn_file_actions_destroy(nint actions);

    [DllImport(Library)]
    private static extern int posix_spawnattr_init(nint attributes);

    [DllImport(Library)]
    private static extern int posix_spawnattr_setflags(nint attributes, short flags);

    [DllImport(Library)]
    private static extern int posix_spawnattr_setsigdefault(nint attributes, byte[] signals);

    [DllImport(Library)]
    private static extern int posix_spawnattr_setsigmask(nint attributes, byte[] signals);

    [DllImport(Library)]
    private static extern int posix_spawnattr_destroy(nint attributes);

    [DllImport(Library, SetLastError = true)]
    private static extern int waitpid(int id, out int status, int options);

    [DllImport(Library)]
    private static extern int kill(int id, int signal);

    [DllImport(Library)]
    private static extern nint signal(int signal, nint handler);

    [DllImport(Library)]
    private static extern int access(byte[] path, int mode);
}
