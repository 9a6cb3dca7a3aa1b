using System.Text;

namespace SkGpu.Cli;

/// <summary>Standard output, for results, and standard error, for everything else.</summary>
internal sealed record Terminal(Stream Output, Stream Error, bool ShowsProgress = false)
{
    /// <summary>Writes lines to standard output.</summary>
    public void Print(string text) => WriteLine(Output, text);

    /// <summary>Writes lines to standard error.</summary>
    public void Say(string text) => WriteLine(Error, text);

    /// <summary>Names come from files, so a control character in one is shown as a mark and never reaches the terminal.</summary>
    private static void WriteLine(Stream stream, string text)
    {
        char[] safe = (text.ReplaceLineEndings("\n") + "\n").ToCharArray();
        foreach (ref char c in safe.AsSpan())
            c = char.IsControl(c) && c != '\n' ? '?' : c;
        stream.Write(Encoding.UTF8.GetBytes(safe));
        stream.Flush();
    }
}
