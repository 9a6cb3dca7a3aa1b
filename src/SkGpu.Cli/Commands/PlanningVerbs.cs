namespace SkGpu.Cli.Commands;

/// <summary>The commands that choose simulation runs and make them.</summary>
internal static class PlanningVerbs
{
    public static (string Name, Func<Verb> Create)[] All =>
    [
        ("design", () => new DesignCommand()),
        ("simulate", () => new SimulateCommand()),
        ("allocate", () => new AllocateCommand()),
        ("next", () => new NextCommand()),
        ("run", () => new RunCommand()),
    ];
}
