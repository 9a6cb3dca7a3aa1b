using System.Text;

namespace SkGpu.Studies;

/// <summary>Splits a run log into lines, however an editor has ended them.</summary>
internal static class LogLines
{
    private const int LongestLine = 1 << 20;

    /// <summary>Each line, with where it starts, and whether it has a line end.</summary>
    public static IEnumerable<(string Line, long Start, bool HasEnd)> Read(Stream file)
    {
        var line = new List<byte>();
        string Text() => Encoding.UTF8.GetString([.. line]).TrimStart('\uFEFF');
        var block = new byte[1 << 16];
        long position = 0;
        byte previous = 0;
        for (int count; (count = file.Read(block)) > 0;)
        {
            foreach (byte next in block[..count])
            {
                bool isPair = (previous, next) == ('\r', '\n');
                (previous, position) = (next, position + 1);
                if (isPair)
                    continue;
                if (next is (byte)'\n' or (byte)'\r')
                {
                    yield return (Text(), position - 1 - line.Count, true);
                    line.Clear();
                }
                else if (line.Count < LongestLine)
                {
                    line.Add(next);
                }
                else
                {
                    throw new BadInputException("a line is too long for a run log. Name a new file for the log.");
                }
            }
        }
        if (line.Count > 0)
            yield return (Text(), position - line.Count, false);
    }
}
