using SkGpu.Data;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// A boundary along which one input plus a multiple of another is constant. Each is on its own scale, which may be logarithmic.
/// </summary>
internal sealed record Slant(int Input, int Other, double Multiple);

/// <summary>
/// Looks for one slanted cut that explains the points under a split better than all the parts there do. Leave-one-out cannot show
/// this, since a tree's steps are placed so as to pass between the design points.
/// </summary>
internal sealed class SlantSearch
{
    // A slant that matters shows in a sample of this size.
    private const int MostPoints = 150;
    private const long SamplingStream = 8;

    // The log odds that a slant needs, beyond the charge for choosing it.
    private const double Convincing = 5;

    // Log odds that differ by less do not tell two angles apart.
    private const double Tie = 1;

    // In degrees, with both inputs scaled to their spans: those that are tried first. The best is then turned both ways.
    private static readonly double[] Angles = [-68, -45, -22, -8, 8, 22, 45, 68];
    private const double Turn = 2;
    private const int Turns = 7;

    private readonly Metamodel model;
    private readonly Fork<Metamodel> fork;
    private readonly double[][] points;
    private readonly PartEvidence evidence;
    private readonly RunContext context;

    private SlantSearch(Metamodel model, Fork<Metamodel> fork, int[] places, RunContext context)
    {
        (this.model, this.fork, this.context) = (model, fork, context);
        points = Array.ConvertAll(places, place => model.Data.Points[place].Inputs);
        evidence = new(model, places);
    }

    private double[][] EvenNoise => evidence.NoiseGrids[0];

    /// <summary>The one nearest the root, or null.</summary>
    public static Slant? Find(TreedModel model, RunContext context) =>
        model.Tree.Forks.Select(fork => Find(model, fork, context)).FirstOrDefault(slant => slant is not null);

    private static Slant? Find(Metamodel model, Fork<Metamodel> fork, RunContext context)
    {
        int[] others = [.. Enumerable.Range(0, model.Data.InputCount).Where(input =>
            input != fork.Boundary.Input && !model.Data.InputKinds[input].IsCategory && model.DataBox.Varies(input))];
        if (fork.Boundary.Kind.IsCategory || others.Length == 0)
            return null;
        PointRuns[] held = [.. fork.Leaves.SelectMany(part => part.Data.Points)];
        int[] sample = [.. new RandomStream(model.Options.Seed, SamplingStream).Permutation(held.Length).Take(MostPoints)
            .Select(at => RunScores.PlaceOf(model.Data, held[at]))];
        return new SlantSearch(model, fork, sample, context).Run(others);
    }

    private Slant? Run(int[] others)
    {
        Trial best = Best([.. others.SelectMany(other => Angles.Select(angle => new Trial(other, angle)))]);
        IEnumerable<double> nearby = Enumerable.Range(-Turns, 2 * Turns + 1).Select(turn => best.Angle + turn * Turn);
        best = Best([.. nearby.Where(angle => angle != 0).Select(angle => new Trial(best.Other, angle))]);

        // Each cut is chosen from about as many as there are points, and so is an angle.
        double choice = Math.Log(points.Length);
        int[][] parts = [.. fork.Route([.. Enumerable.Range(0, points.Length)], at => points[at]).Leaves
            .Select(part => part.Items)];
        double ofSteps = evidence.LogOdds(parts, EvenNoise, context) - (parts.Length - 1) * choice;
        return best.LogOdds - 2 * choice > Math.Max(ofSteps, 0) + Convincing ? SlantOf(best) : null;
    }

    /// <summary>A range of angles cuts the points alike, and its middle is taken.</summary>
    private Trial Best(Trial[] trials)
    {
        Workers.ForEach(context.Threads, trials.Length, i => trials[i] = trials[i] with { LogOdds = LogOdds(SlantOf(trials[i])) },
            context.Cancellation);
        double most = trials.Max(trial => trial.LogOdds);
        Trial[] tied = Array.FindAll(trials, trial => trial.LogOdds >= most - Tie);
        return tied[tied.Length / 2];
    }

    /// <summary>On the likeliest cut in this direction, against none.</summary>
    private double LogOdds(Slant slant)
    {
        double[] along = Array.ConvertAll(points, point =>
            FromLowerEnd(slant.Input, point[slant.Input]) + slant.Multiple * FromLowerEnd(slant.Other, point[slant.Other]));
        int[] order = [.. Enumerable.Range(0, points.Length).OrderBy(at => along[at])];
        int[] cuts = [.. Ordering.Sizes(points.Length, TreeFit.FewestPoints(model))
            .Where(cut => along[order[cut - 1]] != along[order[cut]])];
        return evidence.LogOdds(order, cuts, EvenNoise, context).DefaultIfEmpty(double.NegativeInfinity).Max();
    }

    private Slant SlantOf(Trial trial)
    {
        double Span(int input) => FromLowerEnd(input, model.DataBox.Upper[input]);
        int split = fork.Boundary.Input;
        return new(split, trial.Other, double.TanPi(trial.Angle / 180) * Span(split) / Span(trial.Other));
    }

    private double FromLowerEnd(int input, double value) =>
        Boundary.Distance(model.Data.InputKinds[input], model.DataBox.Lower[input], value);

    private sealed record Trial(int Other, double Angle, double LogOdds = 0);
}
