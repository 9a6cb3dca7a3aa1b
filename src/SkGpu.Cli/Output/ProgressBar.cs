using Spectre.Console;

namespace SkGpu.Cli.Output;

/// <summary>A bar on standard error. It has a thread of its own, and a short job ends before the drawing library loads.</summary>
internal sealed class ProgressBar(Terminal terminal) : IProgress<WorkProgress>, INoticeListener
{
    private const int DelayMilliseconds = 400, FrameMilliseconds = 100;

    private readonly Lock gate = new();
    private readonly HashSet<string> heard = [];
    private volatile State? state;
    private (Thread Thread, ManualResetEventSlim Stop)? drawing;

    /// <summary>A fraction of NaN shows that work goes on, with no end in sight.</summary>
    public void Report(WorkProgress value)
    {
        if (!terminal.ShowsProgress)
            return;
        state = new(value);
        lock (gate)
        {
            if (drawing is not null)
                return;
            var stop = new ManualResetEventSlim();
            var thread = new Thread(() =>
            {
                if (!stop.Wait(DelayMilliseconds))
                    Draw(stop);
            });
            (thread.IsBackground, drawing) = (true, (thread, stop));
            thread.Start();
        }
    }

    /// <summary>Says it once, however many responses it holds for, and also where there is no bar.</summary>
    public void Hear(string notice)
    {
        lock (gate)
        {
            if (!heard.Add(notice))
                return;
            Stop();
            terminal.Say(notice);
        }
    }

    public IProgress<long> ForRows(string stage, long? total)
    {
        var rows = new Rows(this, stage, total);
        rows.Report(0);
        return rows;
    }

    /// <summary>Clears the bar. A later report starts another.</summary>
    public void Stop()
    {
        lock (gate)
        {
            drawing?.Stop.Set();
            drawing?.Thread.Join();
            drawing?.Stop.Dispose();
            drawing = null;
        }
    }

    private void Draw(ManualResetEventSlim stop) =>
        AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes })
            .Progress().AutoClear(true).AutoRefresh(false)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .Start(context =>
            {
                ProgressTask task = context.AddTask("Working", maxValue: 1);
                do
                {
                    (string stage, double fraction) = state!.Progress;
                    task.Description = Markup.Escape(string.IsNullOrWhiteSpace(stage) ? "Working" : stage);
                    (task.IsIndeterminate, task.Value) =
                        (double.IsNaN(fraction), double.IsNaN(fraction) ? 0 : Math.Min(fraction, 0.999));
                    context.Refresh();
                }
                while (!stop.Wait(FrameMilliseconds));
            });

    private sealed record State(WorkProgress Progress);

    private sealed class Rows(ProgressBar bar, string stage, long? total) : IProgress<long>
    {
        public void Report(long value) =>
            bar.Report(total > 0 ? new(stage, (double)value / total.Value) : new($"{stage}: {value:N0} rows", double.NaN));
    }
}
