using CsCheck;
using SkGpu.Tests.Solvers;

namespace SkGpu.Tests.Models;

/// <summary>The kinds of model over which every invariant is checked.</summary>
public enum Setting
{
    Defaults,
    SingleRuns,
    Dense,
    Paired,
    Bridge,
    Lattice,
    Chain,
    Vecchia,
    Skg,
    Gesk,
    GeskLattice,
}

/// <summary>A generated data set, with options that suit it.</summary>
internal sealed record Scenario(Setting Setting, int Seed, int Inputs, int Size, double NoiseLevel, FitOptions Options)
{
    private const int Cases = 3;

    /// <summary>About the unit cube, and a little beyond it.</summary>
    public double[] Points => [.. new Random(Seed + 1).Uniform(Inputs * 20).Select(unit => 1.1 * unit - 0.05)];

    public bool HasGradients => Setting is Setting.Skg or Setting.Gesk or Setting.GeskLattice;

    /// <summary>
    /// Checks a property on cases that are the same in every run. CsCheck fixes only the first case of a sample, so each has a
    /// seed of its own. With the variable CsCheck_Iter set, it draws so many new cases instead, and shrinks one that fails.
    /// </summary>
    public static void Check(Setting setting, Action<Scenario> property)
    {
        Gen<Scenario> scenarios = Of(setting);
        if (Environment.GetEnvironmentVariable("CsCheck_Iter") is not null)
        {
            scenarios.Sample(property, threads: 1);
            return;
        }
        for (uint index = 0; index < Cases; index++)
        {
            var random = new PCG((uint)setting, 0x9E3779B97F4A7C15 * (index + 1));
            scenarios.Sample(property, seed: random.ToString(), iter: 1, threads: 1);
        }
    }

    public Run[] Simulate()
    {
        double[][] design = Setting switch
        {
            Setting.Chain => Solvers.Runs.Lattice(Size),
            Setting.Lattice => Solvers.Runs.Lattice([.. Enumerable.Range(0, Inputs).Select(input => Size / 6 + 2 - input / 2)]),
            Setting.GeskLattice => Solvers.Runs.Lattice(4, 3),
            _ => [.. new Random(Seed).Uniform(Size * Inputs).Chunk(Inputs)],
        };
        return Solvers.Runs.Simulate(design, Setting == Setting.SingleRuns ? 1 : 6, NoiseLevel, Seed);
    }

    public Observations Collect(Run[] runs) =>
        Setting == Setting.Paired ? runs.Paired() : runs.Collect([.. Enumerable.Range(0, HasGradients ? Inputs : 0)]);

    public KrigingModel Fit(Run[] runs, ComputeDevice device = null) => StochasticKriging.Fit(Collect(runs), Options, device);

    public KrigingModel Fit() => Fit(Simulate());

    private static Gen<Scenario> Of(Setting setting) =>
        from seed in Gen.Int[0, 1_000_000]
        from inputs in setting switch
        {
            Setting.Chain => Gen.Const(1),
            Setting.Lattice => Gen.Int[2, 3],
            Setting.GeskLattice => Gen.Const(2),
            _ => Gen.Int[1, 3],
        }
        from size in Gen.Int[16, setting is Setting.Skg or Setting.Gesk or Setting.Lattice ? 20 : 30]
        from noise in OneOf(0.03, 0.1, 0.2)
        from options in setting is Setting.Defaults or Setting.SingleRuns ? Gen.Const(new FitOptions()) : OptionsOf(setting)
        select new Scenario(setting, seed, inputs, size, noise, options);

    private static Gen<FitOptions> OptionsOf(Setting setting) =>
        from family in OneOf(FamiliesOf(setting))
        from trend in Gen.Enum<Trend>()
        from noise in OneOf(Noise.Auto, Noise.Sample, Noise.Smoothed, Noise.Constant)
        from warp in family == Correlation.Bridge ? Gen.Const(InputWarp.Auto) : Gen.Enum<InputWarp>()
        from reml in Gen.Bool
        from log in Gen.Bool
        select new FitOptions
        {
            Correlation = family,
            Trend = trend,
            Noise = noise,
            Warp = warp,
            Reml = reml,
            LogResponse = log,
            Starts = 2,
            Neighbours = 8,
            GradientMethod = setting is Setting.Gesk or Setting.GeskLattice ? GradientMethod.Gesk : GradientMethod.Auto,
            Solver = setting switch
            {
                Setting.Lattice or Setting.Chain or Setting.GeskLattice => SolverKind.Lattice,
                Setting.Vecchia => SolverKind.Vecchia,
                _ => SolverKind.Auto,
            },
        };

    private static Gen<T> OneOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    private static Correlation[] FamiliesOf(Setting setting) => setting switch
    {
        Setting.Bridge => [Correlation.Bridge],
        Setting.Chain => [Correlation.Exponential, Correlation.Bridge],
        Setting.Skg => [Correlation.Gaussian, Correlation.Matern32, Correlation.Matern52],
        Setting.Gesk or Setting.GeskLattice => [Correlation.Exponential, Correlation.Matern32],
        _ => Samples.Families,
    };
}
