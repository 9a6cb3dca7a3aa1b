namespace SkGpu.Cli.Commands;

/// <summary>The commands that explain a model.</summary>
internal static class InsightVerbs
{
    public static (string Name, Func<Verb> Create)[] All =>
    [
        ("optimize", () => new OptimizeCommand()),
        ("tradeoff", () => new TradeOffCommand()),
        ("sensitivity", () => new SensitivityCommand()),
        ("propagate", () => new PropagateCommand()),
        ("plot", () => new PlotCommand()),
        ("report", () => new ReportCommand()),
    ];
}
