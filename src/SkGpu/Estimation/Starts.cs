using SkGpu.Designs;
using SkGpu.Kernels;
using SkGpu.Models;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Estimation;

/// <summary>Where the climbs begin.</summary>
internal static class Starts
{
    private const int ScreenedPerStart = 4, FewestScreened = 24;

    /// <summary>Spreads candidates over the plausible part of the space, scores them in one batch, and keeps the best.</summary>
    public static double[][] Screen(SearchSpace space, int count, Solver solver, Work work)
    {
        int dimensions = Math.Min(space.Free.Length + 1, SobolSequence.MostDimensions);
        double[][] positions = [.. new SobolSequence(dimensions, new RandomStream(space.Set.Options.Seed))
            .First(Math.Max(ScreenedPerStart * count, FewestScreened)).Select(unit => Plausible(space, unit))];
        StartShare share = space.Set.Options.StartShare;
        (positions, count) = (share.Screened(positions), share.Climbed(count));
        double[] scores = Score(space, positions, solver, work);
        return [.. Enumerable.Range(0, positions.Length).OrderByDescending(i => scores[i]).Take(count).Select(i => positions[i])];
    }

    /// <summary>The log-likelihood at each position.</summary>
    public static double[] Score(SearchSpace space, double[][] positions, Solver solver, Work work)
    {
        double[] rows = [.. positions.SelectMany(position => space.ToRow(position))];
        var terms = new LikelihoodTerms[positions.Length];
        solver.Evaluate(space.Problem, rows, terms, work);
        return [.. terms.Select((term, i) =>
            space.Problem.LogLikelihood(term, rows[i * space.Problem.ParameterCount + Parameters.Variance]))];
    }

    /// <summary>Another model's optimum, carried over to a space with another family, other warps or more data.</summary>
    public static double[] From(Climb other, SearchSpace space, bool revive = true)
    {
        double[] row = other.Row;
        double ratio = other.Space.Set.Scale / space.Set.Scale;
        row[Parameters.Variance] *= ratio * ratio;
        for (int input = 0; input < space.Problem.Inputs; input++)
        {
            // The gradient vanishes where a scale is tiny, so an input that has dropped out would never come back.
            ref double scale = ref row[Parameters.Scale(input)];
            scale = Math.Max(scale * space.HalfDistance / other.Space.HalfDistance, revive ? 0.02 * space.HalfDistance : 0);
        }
        return space.ToPosition(row);
    }

    /// <summary>
    /// The first unit coordinate sets a common range, from longer than the whole region down to the spacing of the design,
    /// and each input departs from that by its own. Independent ranges would leave no two points correlated when inputs are many.
    /// </summary>
    private static double[] Plausible(SearchSpace space, double[] unit)
    {
        int inputs = space.Problem.Inputs;
        double longest = Math.Log(0.5 * space.HalfDistance) - space.Spread * Math.Log(inputs);
        double level = longest + unit[0] * (Math.Log(3) + Math.Log(space.Problem.Count) / inputs);
        var position = new double[space.Free.Length];
        for (int i = 0; i < position.Length; i++)
        {
            double u = unit[1 + i % (unit.Length - 1)], lower = space.Lower[i], upper = space.Upper[i];
            position[i] = Math.Clamp(space.Free[i] switch
            {
                Parameters.Variance => 3 * u - 1,
                Parameters.NoiseScale => Math.Max(lower, -7) + u * (Math.Min(upper, 0.5) - Math.Max(lower, -7)),
                Parameters.Shape => u * Math.Min(upper, 1.5),
                int index when space.IsBend(index) => 6 * u - 3,
                _ => level + (inputs > 1 ? 3 * u - 1.5 : 0),
            }, lower, upper);
        }
        return position;
    }
}
