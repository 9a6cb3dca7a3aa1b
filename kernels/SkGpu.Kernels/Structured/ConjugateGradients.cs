using System.Runtime.CompilerServices;

namespace SkGpu.Kernels.Structured;

/// <summary>Solves Mx = b for a batch of right-hand sides. Each stops at its own tolerance, whatever the others do.</summary>
/// <param name="count">The order of M.</param>
/// <param name="multiply">Writes M times its first argument to its second. M is positive definite.</param>
internal sealed class ConjugateGradients(int count, Action<Batch[], Batch[]> multiply)
{
    private readonly Batch[] direction = new Batch[count], product = new Batch[count];
    private readonly List<(Batch Step, Batch Ratio)> history = [];

    public Batch[] Solution { get; } = new Batch[count];

    /// <summary>Takes b before a solve, and holds b − Mx after it.</summary>
    public Batch[] Residual { get; } = new Batch[count];

    /// <summary>Says whether every residual fell to its tolerance times the length of b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Solve(Batch tolerance, int mostIterations, CancellationToken cancellation)
    {
        history.Clear();
        Array.Clear(Solution);
        Residual.CopyTo(direction, 0);
        Batch square = Batch.Dot(Residual, Residual), goal = square * tolerance * tolerance;
        while (Exceeds(square, goal))
        {
            cancellation.ThrowIfCancellationRequested();
            multiply(direction, product);
            Batch curvature = Batch.Dot(direction, product), step = default, ratio = default;
            for (int lane = 0; lane < Batch.Width; lane++)
            {
                step[lane] = square[lane] <= goal[lane] ? 0 : square[lane] / curvature[lane];
                if (step[lane] is not (>= 0 and <= double.MaxValue) || history.Count == mostIterations)
                    return false;
            }
            Batch next = Advance(step);
            for (int lane = 0; lane < Batch.Width; lane++)
                ratio[lane] = step[lane] > 0 ? next[lane] / square[lane] : 0;
            Turn(ratio);
            history.Add((step, ratio));
            square = next;
        }
        return true;
    }

    /// <summary>
    /// bᵀ ln(M) b / bᵀb for one side of the last solve. Its steps define the Lanczos tridiagonal T, and the answer is the first
    /// element of ln T = ∫ (1 + t)⁻¹ − (T + t)⁻¹ dt. In ln t the trapezoid rule is exact to rounding.
    /// </summary>
    public double LogarithmForm(int lane)
    {
        const double spacing = 0.5;
        (double Step, double Ratio)[] steps =
            [.. history.Select(entry => (Step: entry.Step[lane], entry.Ratio[lane])).TakeWhile(entry => entry.Step > 0)];
        double sum = 0;
        for (double logShift = -60; logShift < 40; logShift += spacing)
        {
            // The continued fraction for (T + t)⁻¹, from the last row up, in a form with no subtraction.
            double shift = Math.Exp(logShift), pivot = shift + 1 / steps[^1].Step;
            for (int i = steps.Length - 2; i >= 0; i--)
                pivot = shift + pivot / (steps[i].Ratio + steps[i].Step * pivot);
            sum += shift / (1 + shift) - shift / pivot;
        }
        return sum * spacing;
    }

    private static bool Exceeds(Batch square, Batch goal) =>
        Enumerable.Range(0, Batch.Width).Any(lane => !(square[lane] <= goal[lane]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Batch Advance(Batch step)
    {
        Batch back = -1 * step, square = default;
        for (int i = 0; i < count; i++)
        {
            Solution[i] = Batch.Fma(step, direction[i], Solution[i]);
            Batch left = Residual[i] = Batch.Fma(back, product[i], Residual[i]);
            square = Batch.Fma(left, left, square);
        }
        return square;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Turn(Batch ratio)
    {
        for (int i = 0; i < count; i++)
            direction[i] = Batch.Fma(ratio, direction[i], Residual[i]);
    }
}
