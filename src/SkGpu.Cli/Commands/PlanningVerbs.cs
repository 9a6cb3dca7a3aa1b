namespace SkGpu.Cli.Commands;

/// <summary>The commands that choose simulation runs and make them.</summary>
internal static class PlanningVerbs
{
    public static (string Name, Func<Verb> Create)[] All =>
    [
    ];
}
