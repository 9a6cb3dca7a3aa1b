using System.Text;

namespace SkGpu.Cli.Programs;

/// <summary>Drains one of a program's pipes on a thread of its own, and keeps only its last line that is not blank.</summary>
internal sealed class OutputTail
{
    /// <summary>Enough for a number, or for a message.</summary>
    public const int ShortLine = 200;

    private readonly StringBuilder current = new();
    private readonly int longestLine;
    private string last = "";

    public OutputTail(StreamReader pipe, int longestLine = ShortLine)
    {
        this.longestLine = longestLine;
        Drained = Task.Factory.StartNew(() => Drain(pipe), CancellationToken.None,
            TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public Task Drained { get; }

    /// <summary>A long line ends in a mark, so that its start cannot pass for a number.</summary>
    public string LastLine
    {
        get
        {
            lock (current)
                return current.Length > 0 ? current.ToString().TrimEnd() : last;
        }
    }

    private void Drain(StreamReader pipe)
    {
        using StreamReader reader = pipe;
        var block = new char[4096];
        for (int count; (count = reader.Read(block)) > 0;)
        {
            lock (current)
            {
                foreach (char c in block.AsSpan(0, count))
                    Take(c);
            }
        }
    }

    private void Take(char c)
    {
        if (c is '\n' or '\r' && current.Length > 0)
        {
            last = current.ToString().TrimEnd();
            current.Clear();
        }
        else if (!char.IsWhiteSpace(c) ? current.Length <= longestLine : current.Length > 0 && current.Length < longestLine)
        {
            current.Append(current.Length < longestLine ? c : '…');
        }
    }
}
