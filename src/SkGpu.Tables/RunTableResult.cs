namespace SkGpu.Tables;

/// <summary>What a table of runs holds, and how it was understood.</summary>
public sealed class RunTableResult
{
    internal RunTableResult(IReadOnlyList<Observations> responses, IReadOnlyList<string> notes, IReadOnlyList<string> warnings) =>
        (Responses, Notes, Warnings) = (responses, notes, warnings);

    /// <summary>The observations of the first response.</summary>
    public Observations Data => Responses[0];

    /// <summary>The observations of each response, in the order asked for. All have the same inputs.</summary>
    public IReadOnlyList<Observations> Responses { get; }

    /// <summary>The same, run by run. Null unless <see cref="RunTableOptions.Joint"/> asked for it.</summary>
    public JointObservations? Joint { get; internal init; }

    /// <summary>What was chosen or left out, a sentence each.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>What may make the data other than the user expects, such as rows without a response.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
