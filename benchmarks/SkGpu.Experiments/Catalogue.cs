using SkGpu.Experiments.Defaults;
using SkGpu.Experiments.Harness;
using SkGpu.Experiments.Papers;
using SkGpu.Experiments.Regimes;
using SkGpu.Experiments.Related;
using SkGpu.Experiments.Risk;

namespace SkGpu.Experiments;

/// <summary>An experiment, with the number of macro-replications behind its figures in the docs.</summary>
internal sealed record Experiment(string Name, int Runs, Func<Trials, IEnumerable<Table>> Run);

internal static class Catalogue
{
    public static IReadOnlyList<Experiment> All { get; } =
    [
        new("xie-mm1", 300, XieQueue.Report),
        new("xie-mg1", 10, XieMixtures.ReportQueue),
        new("xie-jackson", 10, XieMixtures.ReportNetwork),
        new("ankenman-inflation", 1000, AnkenmanInflation.Report),
        new("ankenman-two-stage", 300, AnkenmanTwoStage.Report),
        new("kleijnen-mm1", 100, trials => KleijnenSequential.Report(KleijnenSequential.Queue, trials)),
        new("kleijnen-inventory", 50, trials => KleijnenSequential.Report(KleijnenSequential.Inventory, trials)),
        new("field-error", 20, FieldError.Report),
        new("field-coverage", 20, FieldCoverage.Report),
        new("test-problems", 10, ProblemError.Report),
        new("joint", 20, JointError.Report),
        new("fidelity", 20, FidelityError.Report),
        new("categories", 10, CategoryError.Report),
        new("regimes", 20, RegimeError.Report),
        new("taper", 20, TaperError.Report),
        new("level-choice", 20, LevelChoice.Report),
        new("monotone", 20, MonotoneError.Report),
        new("monotone-warning", 20, MonotoneError.ReportWarnings),
        new("quantile-coverage", 10, QuantileCoverage.Report),
        new("propagation", 20, PropagationError.Report),
    ];
}
