using System.Text;

namespace SkGpu.Cli.Programs;

/// <summary>
/// Drains one of a program's pipes on a thread of its own. It keeps only the last line that is not blank, and the last object.
/// </summary>
internal sealed class OutputTail
{
    /// <summary>Enough for a number, or for a message.</summary>
    public const int ShortLine = 200;

    private const int LongestObject = 1 << 20;

    private readonly StringBuilder current = new();

    // All that has come since the last line that began with a brace.
    private readonly StringBuilder sinceBrace = new();
    private readonly int longestLine;
    private string last = "";
    private char previous = '\n';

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

    /// <summary>What may be a JSON object that ends the output, on one line or indented over several. Otherwise null.</summary>
    public string? LastObject
    {
        get
        {
            lock (current)
            {
                bool isWhole = sinceBrace.Length < LongestObject;
                return LastLine is ['{', .., '}'] line ? line
                    : isWhole && sinceBrace.ToString().TrimEnd() is [.., '}'] text ? text
                    : null;
            }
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
        bool opens = c == '{' && previous is '\n' or '\r';
        if (opens)
            sinceBrace.Clear();
        if (opens || sinceBrace.Length is > 0 and < LongestObject)
            sinceBrace.Append(c);
        previous = c;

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
