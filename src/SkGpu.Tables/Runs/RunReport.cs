namespace SkGpu.Tables;

/// <summary>What the user is told about the reading of a table of runs.</summary>
internal sealed class RunReport
{
    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Add(RunReport more)
    {
        Notes.AddRange(more.Notes);
        Warnings.AddRange(more.Warnings);
    }
}
