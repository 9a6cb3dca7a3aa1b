namespace SkGpu.Cli.Output;

/// <summary>How tables of runs were read, and the doubts about it. These come before any result that rests on them.</summary>
internal sealed class ReadingReport(Terminal terminal)
{
    private readonly List<string> notes = [], doubts = [];
    private readonly HashSet<string> told = [];

    /// <summary>Whether the notes start the command's summary on standard output. Otherwise they go to standard error.</summary>
    public bool StartsSummary { get; set; }

    /// <summary>All that there is to tell.</summary>
    public IReadOnlyList<string> Lines => [.. notes.Concat(doubts).Distinct()];

    public void Add(IEnumerable<string> moreNotes, IEnumerable<string> moreDoubts)
    {
        notes.AddRange(moreNotes);
        doubts.AddRange(moreDoubts);
    }

    /// <summary>Writes what has not been told yet.</summary>
    public void Tell()
    {
        int before = told.Count;
        foreach (string note in notes.Where(told.Add))
        {
            if (StartsSummary)
                terminal.Print(note);
            else
                terminal.Say($"note: {note}");
        }
        foreach (string doubt in doubts.Where(told.Add))
            terminal.Say($"warning: {doubt}");
        if (StartsSummary && notes.Count > 0 && told.Count > before)
            terminal.Print("");
    }

    public bool HasTold(string line) => told.Contains(line);
}
