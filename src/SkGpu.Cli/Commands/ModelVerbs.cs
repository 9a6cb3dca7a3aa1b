namespace SkGpu.Cli.Commands;

/// <summary>The commands that make a model and use it.</summary>
internal static class ModelVerbs
{
    public static (string Name, Func<Verb> Create)[] All =>
    [
        ("fit", () => new FitCommand()),
        ("predict", () => new PredictCommand()),
        ("validate", () => new ValidateCommand()),
        ("update", () => new UpdateCommand()),
        ("sweep", () => new SweepCommand()),
        ("sample", () => new SampleCommand()),
        ("weights", () => new WeightsCommand()),
        ("export", () => new ExportCommand()),
    ];
}
