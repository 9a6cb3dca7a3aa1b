using System.Text;

namespace SkGpu.Cli;

/// <summary>Standard output, for results, and standard error, for everything else.</summary>
internal sealed record Terminal(Stream Output, Stream Error, bool ShowsProgress = false)
{
    private int interruptions;

    /// <summary>Whether the streams and descriptors are those that the process was started with, and not a caller's.</summary>
    public bool IsOwnProcess { get; init; }

    /// <summary>Writes lines to standard output.</summary>
    public void Print(string text) => WriteLine(Output, text);

    /// <summary>Writes lines to standard error. A study may outlive its terminal, so an error here is dropped.</summary>
    public void Say(string text)
    {
        try
        {
            WriteLine(Error, text);
        }
        catch (Exception error) when (Storage.CheckedStream.IsFileError(error))
        {
            // There is nowhere left to tell of it.
        }
    }

    /// <summary>Once, whether the job or the signal's handler comes to it first.</summary>
    public void SayInterrupted()
    {
        if (Interlocked.Increment(ref interruptions) == 1)
            Say("Interrupted. No file was left half written.");
    }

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
