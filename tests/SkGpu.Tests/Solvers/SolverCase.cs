using SkGpu.Solvers;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

/// <summary>Each path through the solvers.</summary>
public enum Algebra
{
    Dense,
    DensePaired,
    SeparableLattice,
    Lattice,
    Chain,
    BridgeChain,
    BridgeLattice,
    Bridge,
    BridgePaired,
    Skg,
    GeskScattered,
    GeskCorners,
    GeskLattice,
    TaperedDense,
    TaperedLattice,
    TaperedSparse,
    VecchiaOfAll,
    VecchiaOfAllWithFewAnchors,
    Vecchia,
}

/// <summary>A small model at given parameters, with a linear trend and sample noise, and the textbook's account of it.</summary>
internal sealed class SolverCase
{
    private const double Tau2 = 0.7, Step = 0.08, Range = 0.8;

    private readonly Algebra algebra;
    private readonly double[][] design;
    private readonly double[] theta;
    private readonly Run[] runs;

    public SolverCase(Algebra algebra, bool reml = false)
    {
        this.algebra = algebra;
        design = algebra switch
        {
            Algebra.Chain or Algebra.BridgeChain => Lattice(11),
            Algebra.GeskCorners or Algebra.GeskLattice => Lattice(3, 4),
            Algebra.SeparableLattice or Algebra.Lattice or Algebra.BridgeLattice or Algebra.TaperedLattice => Lattice(4, 5),
            _ => Scattered(algebra == Algebra.Vecchia ? 150 : 20, 2),
        };
        theta = design[0].Length == 1 ? [3] : [6, 2.5];
        runs = algebra == Algebra.SeparableLattice ? WithSeparableNoise(design) : Simulate(design);
        Options = new()
        {
            Correlation = Family,
            Theta = theta,
            Tau2 = Tau2,
            Trend = Trend.Linear,
            Noise = Noise.Sample,
            Solver = Kind,
            Reml = reml,
            Neighbours = algebra == Algebra.Vecchia ? 10 : 30,
            Step = IsGesk ? [Step] : null,
            Taper = IsTapered ? [Range] : null,
        };
        Data = IsPaired ? runs.Paired() : IsGesk || algebra == Algebra.Skg ? runs.Collect(0, 1) : runs.Collect();
        Model = StochasticKriging.Fit(Data, Options);
        Solver = algebra is Algebra.Vecchia or Algebra.VecchiaOfAllWithFewAnchors
            ? new VecchiaSolver(Options.Neighbours, Options.Seed, mostAnchors: design.Length / 4)
            : Model.Metamodel.Training.Solver;
        Posterior = Solver.Condition(Model.Metamodel.Problem, Model.Metamodel.Posterior.Row, RunContext.On(null));
    }

    public static TheoryData<Algebra> All => [.. Enum.GetValues<Algebra>()];

    public static TheoryData<Algebra> Exact => [.. Enum.GetValues<Algebra>().Except([Algebra.Vecchia])];

    public Observations Data { get; }

    public FitOptions Options { get; }

    public KrigingModel Model { get; }

    public Solver Solver { get; }

    public Posterior Posterior { get; }

    /// <summary>Inside the data's range and beyond it, and none at a design point's coordinate.</summary>
    public double[][] Points => [.. Scattered(9, theta.Length).Select(x => Array.ConvertAll(x, value => 1.3 * value - 0.15))];

    /// <summary>The textbook takes SKG's derivatives as differences, and the anchors have a little noise of their own.</summary>
    public double Precision => algebra == Algebra.Skg || Kind == SolverKind.Vecchia ? 2e-5 : 1e-7;

    private bool IsPaired => algebra is Algebra.DensePaired or Algebra.BridgePaired;

    private bool IsGesk => algebra is Algebra.GeskScattered or Algebra.GeskCorners or Algebra.GeskLattice;

    private bool IsTapered => algebra is Algebra.TaperedDense or Algebra.TaperedLattice or Algebra.TaperedSparse;

    private Correlation Family => algebra switch
    {
        Algebra.Bridge or Algebra.BridgeChain or Algebra.BridgeLattice or Algebra.BridgePaired => Correlation.Bridge,
        _ => algebra == Algebra.Chain || IsGesk ? Correlation.Exponential : Correlation.Gaussian,
    };

    private SolverKind Kind => algebra switch
    {
        Algebra.SeparableLattice or Algebra.Lattice or Algebra.BridgeLattice or Algebra.GeskLattice => SolverKind.Lattice,
        Algebra.Chain or Algebra.BridgeChain or Algebra.TaperedLattice => SolverKind.Lattice,
        Algebra.TaperedSparse => SolverKind.Sparse,
        Algebra.Vecchia or Algebra.VecchiaOfAll or Algebra.VecchiaOfAllWithFewAnchors => SolverKind.Vecchia,
        _ => SolverKind.Dense,
    };

    public TextbookModel Textbook()
    {
        double[][] moves = !IsGesk ? [new double[theta.Length]]
            : algebra == Algebra.GeskScattered ? [[0, 0], [Step, 0], [0, Step]]
            : [[0, 0], [Step, 0], [0, Step], [Step, Step]];
        IEnumerable<Functional> derivatives = algebra == Algebra.Skg ? TextbookModel.Derivatives(runs, [0, 1], 1e-4) : [];
        return new(TextbookModel.Extrapolated(runs, moves).Concat(derivatives), Prior, IsPaired);
    }

    /// <summary>Every point has the same errors, times a factor for each input.</summary>
    private static Run[] WithSeparableNoise(double[][] design) =>
    [
        .. from x in design
           from error in (double[])[-0.1, 0.02, 0.08]
           select new Run(x, [Truth(x) + error * (1 + x[0]) * (2 - x[1])]),
    ];

    private double Prior(double[] a, double[] b)
    {
        double Along(int input)
        {
            double gap = Math.Abs(a[input] - b[input]);
            double taper = IsTapered ? SparseTests.Wendland(gap / Range) : 1;
            if (Family != Correlation.Bridge)
                return taper * Math.Exp(-theta[input] * (Family == Correlation.Gaussian ? gap * gap : gap));
            double lower = design.Min(x => x[input]), span = design.Max(x => x[input]) - lower;
            double Place(double[] x) => 0.25 + (x[input] - lower) / span / 2;
            return MarkovTests.Bridge(theta[input] * span, Place(a), Place(b));
        }
        return Enumerable.Range(0, a.Length).Select(Along).Aggregate(Tau2, (product, factor) => product * factor);
    }
}
