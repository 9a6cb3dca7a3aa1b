using MathNet.Numerics.LinearAlgebra;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>
/// Draws from the density whose logarithm is an objective, by Hamiltonian Monte Carlo from its peak. The normal distribution
/// there only shapes the steps: its own draws would miss how lopsided the posterior of a scale or a variance is.
/// </summary>
internal sealed class HamiltonianChain
{
    private const int Discarded = 3, Leaps = 4;
    private const double FirstStep = 0.5, Growth = 1.05, Shrinkage = 0.75;

    private readonly Evaluation evaluation;
    private readonly IEnumerator<double[]> wanted;
    private readonly Matrix<double> root;
    private readonly RandomStream random;
    private readonly FreeParameter[] free;
    private readonly int rounds;

    public HamiltonianChain(Peak peak, Curvature curvature, int count, RandomStream random)
    {
        (root, this.random, free) = (curvature.Root, random, peak.Objective.Layout.Free);
        evaluation = new(peak.Objective);
        rounds = 1 + (Discarded + count) * Leaps;
        wanted = Walk(Vector<double>.Build.DenseOfArray(peak.Position), count).GetEnumerator();
    }

    public List<double[]> Draws { get; } = [];

    /// <summary>Advances all the chains together, one batch of gradients for each leap.</summary>
    public static void Run(IEnumerable<HamiltonianChain> chains, RunContext context)
    {
        List<HamiltonianChain> active = [.. chains];
        for (int round = 1; ; round++)
        {
            active = [.. active.Where(chain => chain.wanted.MoveNext())];
            if (active.Count == 0)
                return;
            using IDisposable? step = context.Device.Expect(active.Min(chain => chain.rounds) - round + 1);
            Objective.Differentiate(active.ConvertAll(chain => chain.evaluation.MoveTo(chain.wanted.Current)), context);
            context.Report(1 - Math.Exp(-round / 40.0));
        }
    }

    /// <summary>Yields each position at which it needs the objective.</summary>
    private IEnumerable<double[]> Walk(Vector<double> position, int count)
    {
        yield return position.ToArray();
        double value = evaluation.Value, size = FirstStep;
        Vector<double> force = Force();
        for (int draw = -Discarded; draw < count; draw++)
        {
            Vector<double> momentum = Vector<double>.Build.Dense(position.Count, _ => random.NextNormal());
            double step = size * (0.7 + 0.6 * random.NextDouble());
            double before = value - momentum.DotProduct(momentum) / 2;
            (Vector<double> moved, Vector<double> movedForce) = (position, force);
            for (int leap = 0; leap < Leaps; leap++)
            {
                momentum += step / 2 * movedForce;
                moved += step * (root * momentum);
                yield return [.. moved.Select((coordinate, i) => free[i].Clamp(coordinate))];
                movedForce = Force();
                momentum += step / 2 * movedForce;
            }

            double after = evaluation.Value - momentum.DotProduct(momentum) / 2;
            bool isWithinBounds = moved.Select((coordinate, i) => free[i].Clamp(coordinate) == coordinate).All(inside => inside);
            bool isAccepted = Math.Log(random.NextDouble()) < after - before && isWithinBounds;
            if (isAccepted)
                (position, value, force) = (moved, evaluation.Value, movedForce);
            size *= isAccepted ? Growth : Shrinkage;
            if (draw >= 0)
                Draws.Add(position.ToArray());
        }
    }

    /// <summary>The last evaluation's gradient, in the coordinates of the momentum. None where it failed.</summary>
    private Vector<double> Force()
    {
        double[] gradient = evaluation.Gradient();
        bool isUsable = double.IsFinite(evaluation.Value + gradient.Sum());
        return root.TransposeThisAndMultiply(Vector<double>.Build.Dense(isUsable ? gradient : new double[gradient.Length]));
    }
}
