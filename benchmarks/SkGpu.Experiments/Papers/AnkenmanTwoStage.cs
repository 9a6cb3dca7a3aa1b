using MathNet.Numerics.Statistics;
using SkGpu.Experiments.Harness;
using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Papers;

/// <summary>
/// Section 4 of Ankenman, Nelson and Staum, "Stochastic kriging for simulation metamodeling": a pilot on four points of an
/// M/M/1 queue, and then 500 replications on seven.
/// </summary>
internal static class AnkenmanTwoStage
{
    private const int Budget = 500, PilotReplications = 20;

    private static readonly Simulation Queue = SimulationCatalogue.Get("mm1");
    private static readonly Truth Truth = Truth.Of(Queue, Queue.Lattice(121));
    private static readonly double[][] Pilot = [[0.3], [0.5], [0.7], [0.9]], Added = [[0.4], [0.6], [0.8]];
    private static readonly double[][] All = [.. Pilot.Concat(Added).OrderBy(point => point[0])];
    private static readonly int[] Published = [2, 80, 11, 81, 33, 165, 128];

    /// <summary>A way to go on from the pilot's model. It returns all the data for the final fit.</summary>
    internal delegate Observations Plan(KrigingModel pilot, RandomStream random);

    public static Plan Stop { get; } = (pilot, _) => pilot.Data;

    public static Plan Equal { get; } = (_, random) =>
        Queue.Observe(All.Select((point, i) => (point, (Budget + i) / All.Length)), random);

    /// <summary>The paper's: equation 23 shares the whole budget, and the pilot's runs are dropped.</summary>
    public static Plan Afresh { get; } = (pilot, random) => Queue.Observe(
        Allocate(pilot, new() { Method = AllocationMethod.LargeBudget, StartsAfresh = true })
            .Select(point => (point.Inputs.ToArray(), point.Replications)), random);

    public static Plan Exact { get; } = (pilot, random) => pilot.Data.Concat(Queue.Observe(
        Allocate(pilot, new()).Select(point => (point.Inputs.ToArray(), point.Additional)), random));

    public static IEnumerable<Table> Report(Trials trials)
    {
        (string Name, Method Method, Plan Plan)[] arms =
        [
            ("Pilot alone", Method.Gaussian, Stop),
            ("Equal shares", Method.Gaussian, Equal),
            ("Equation 23, afresh", Method.Gaussian, Afresh),
            ("Exact, pilot kept", Method.Gaussian, Exact),
            ("Pilot alone", Method.Default, Stop),
            ("Equal shares", Method.Default, Equal),
            ("Exact, pilot kept", Method.Default, Exact),
        ];
        var results = arms.Select(arm => (arm.Name, arm.Method, Result: Measure(arm.Method, arm.Plan, trials))).ToArray();
        yield return new("Accuracy.", ["Plan", "Fit", "RMSE", "Within ±√MSE", "Widest √MSE over narrowest"],
        [
            .. results.Select(arm => (string[])[arm.Name, arm.Method.Name, arm.Result.Rmse.Format(3),
                arm.Result.Coverage.Format(2), Table.Number(arm.Result.Unevenness, 1)]),
        ]);
        yield return new("Mean replications.", ["Plan", "Fit", .. All.Select(point => Table.Number(point[0], 1))],
        [
            ["The paper's one draw", Method.Gaussian.Name, .. Published.Select(count => $"{count}")],
            .. results.Where((_, i) => arms[i].Plan == Afresh || arms[i].Plan == Exact).Select(arm =>
                (string[])[arm.Name, arm.Method.Name, .. arm.Result.Replications.Select(count => count.Format(0))]),
        ]);
    }

    /// <summary>Every plan meets the same pilots.</summary>
    public static Result Measure(Method method, Plan plan, Trials trials)
    {
        var runs = trials.Repeat(random =>
        {
            KrigingModel pilot = method.Fit(Queue.Observe(Pilot.Select(point => (point, PilotReplications)), random));
            KrigingModel model = method.Fit(plan(pilot, random));
            (double[] Mean, double[] Mse) predicted = Truth.Predict(model);
            return (Error: Truth.SquaredError(model), Coverage: Truth.Coverage(predicted, deviations: 1),
                Unevenness: Math.Sqrt(predicted.Mse.Max() / predicted.Mse.Min()), model.Data);
        });
        return new(Estimate.Mean(runs.Select(run => run.Error)).Root(), Estimate.Mean(runs.Select(run => run.Coverage)),
            runs.Select(run => run.Unevenness).Median(), [.. All.Select(x => Estimate.Mean(runs.Select(run =>
                (double)run.Data.Points.Where(point => point.Inputs[0] == x[0]).Sum(point => point.Summary.Replications))))]);
    }

    private static IReadOnlyList<AllocatedPoint> Allocate(KrigingModel pilot, AllocationOptions options) =>
        pilot.Allocate(Budget, options with { NewPoints = Added.Length, Candidates = Added }, Trials.Device).Points;

    /// <summary>The unevenness is the median ratio of the widest √MSE to the narrowest. Replications go by utilisation.</summary>
    internal sealed record Result(Estimate Rmse, Estimate Coverage, double Unevenness, Estimate[] Replications);
}
