using System.Diagnostics;
using static System.FormattableString;

namespace SkGpu.Studies;

/// <summary>Makes several runs at a time, and turns each way in which one can go wrong into a failed run.</summary>
internal sealed class RunPool(VectorSimulator simulator, StudyColumns columns, StudyOptions options,
    CancellationToken cancellation)
{
    private const int PollMilliseconds = 50, LongestFailure = 300;
    private const double LargestResponse = 1e100;

    // How long a cancelled simulator gets to clean up. One that ignores its token is then left behind.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private TimeSpan? slowest;

    /// <summary>The limit on a run, given the longest time that one has taken to succeed.</summary>
    public static TimeSpan Limit(TimeSpan? given, TimeSpan? slowest) =>
        given ?? (slowest is { } time ? TimeSpan.FromMinutes(Math.Max(10, 100 * time.TotalMinutes)) : TimeSpan.MaxValue);

    /// <summary>Makes runs until none goes on and no more can start. The callbacks come on this thread.</summary>
    /// <param name="planned">Each is started as it is taken.</param>
    /// <param name="mayStart">Asked before each is taken.</param>
    /// <param name="finished">Gets each run as it ends.</param>
    public void Run(IEnumerable<StudyRun> planned, Func<bool> mayStart, Action<StudyRun> finished)
    {
        using IEnumerator<StudyRun> waiting = planned.GetEnumerator();
        var active = new List<Attempt>();
        try
        {
            while (true)
            {
                cancellation.ThrowIfCancellationRequested();
                while (active.Count < options.Jobs && mayStart() && waiting.MoveNext())
                    active.Add(new(waiting.Current, Simulate));
                if (active.Count == 0)
                    return;
                Task.WaitAny([.. active.Select(attempt => attempt.Task)], PollMilliseconds);
                foreach (Attempt attempt in active.ToArray())
                {
                    if (Outcome(attempt) is not { } run)
                        continue;
                    active.Remove(attempt);

                    // A failure may be the interruption's own doing. Left out of the log, that run is made again.
                    if (run.Response is not null || !cancellation.IsCancellationRequested)
                        finished(run);
                }
            }
        }
        finally
        {
            active.ForEach(attempt => attempt.Stop());
            Task.WaitAll([.. active.Select(attempt => attempt.Task)], Grace);
        }
    }

    private static StudyRun Failed(StudyRun run, string why)
    {
        string line = string.Join(' ', why.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return run with { Failure = line.Length > LongestFailure ? line[..LongestFailure] + "…" : line };
    }

    private StudyRun Simulate(StudyRun run, CancellationToken stop)
    {
        try
        {
            double[] outputs = simulator([.. run.Inputs], run.Seed, stop) ?? [];
            return Fault(outputs) is { } fault
                ? Failed(run, fault)
                : run with { Response = outputs[0], ExtraOutputs = outputs[1..] };
        }
        catch (Exception error)
        {
            return Failed(run, error.Message);
        }
    }

    /// <summary>Why the numbers cannot be used, or null.</summary>
    private string? Fault(double[] outputs)
    {
        string[] names = ["the result", .. columns.ExtraOutputs];
        if (outputs.Length != names.Length)
            return $"it must return a number for each of: {string.Join(", ", names)}. It returned {outputs.Length}";
        if (columns.IsJoint && Array.TrueForAll(outputs, double.IsNaN))
            return "it left out every response";
        bool IsUsable(double value) => Math.Abs(value) <= LargestResponse || (columns.IsJoint && double.IsNaN(value));
        int bad = Array.FindIndex(outputs, value => !IsUsable(value));
        return bad < 0 ? null : Invariant($"{names[bad]} {outputs[bad]} is not a number within ±{LargestResponse:0e0}");
    }

    /// <summary>Null while the run goes on.</summary>
    private StudyRun? Outcome(Attempt attempt)
    {
        TimeSpan limit = Limit(options.Timeout, slowest);
        if (attempt.StoppedAt is { } stopped)
        {
            return attempt.Task.IsCompleted || attempt.Clock.Elapsed - stopped > Grace
                ? Failed(attempt.Run, Invariant($"no result within {limit.TotalSeconds:0.###} s"))
                : null;
        }
        if (!attempt.Task.IsCompleted)
        {
            if (attempt.Clock.Elapsed > limit)
                attempt.Stop();
            return null;
        }
        StudyRun run = attempt.Task.Result;
        if (run.Response is not null && !(slowest > attempt.Clock.Elapsed))
            slowest = attempt.Clock.Elapsed;
        return run;
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001",
        Justification = "A run that is left behind still holds the token.")]
    private sealed class Attempt
    {
        private readonly CancellationTokenSource stop = new();

        public Attempt(StudyRun run, Func<StudyRun, CancellationToken, StudyRun> simulate)
        {
            Run = run;
            Task = System.Threading.Tasks.Task.Factory.StartNew(() => simulate(run, stop.Token),
                CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }

        public StudyRun Run { get; }

        public Stopwatch Clock { get; } = Stopwatch.StartNew();

        public Task<StudyRun> Task { get; }

        public TimeSpan? StoppedAt { get; private set; }

        public void Stop()
        {
            StoppedAt ??= Clock.Elapsed;
            stop.Cancel();
        }
    }
}
