namespace SkGpu.Cli.Commands;

/// <summary>The commands for jobs on several machines.</summary>
internal static class ClusterVerbs
{
    public static (string Name, Func<Verb> Create)[] All =>
    [
        ("merge", () => new MergeCommand()),
    ];
}
