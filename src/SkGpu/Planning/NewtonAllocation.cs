using System.Runtime.CompilerServices;
using SkGpu.Numerics;

namespace SkGpu.Planning;

/// <summary>Minimises an <see cref="IntegratedMse"/> by Newton's method, within a total and each point's floor.</summary>
internal static class NewtonAllocation
{
    private const int MostSteps = 50, MostHalvings = 6;

    // An MSE goes about as 1/n, which no parabola follows far toward zero. So a step leaves a point this share of its runs.
    private const double LeastKept = 0.2;

    // A step that promises more than this share of the average MSE may be too long for the parabola, and is never the last.
    private const double LargestUnchecked = 3e-4;

    private const int ExchangesPerPoint = 10, FewestExchanges = 2000;

    // Exchanges end when as many more as there are points would add less than this share to their gain.
    private const double ExchangeTolerance = 1e-14;

    /// <param name="integral">What is minimised.</param>
    /// <param name="start">It has the total.</param>
    /// <param name="floors">The least for each point.</param>
    /// <param name="tolerance">The search ends when a further step would gain less than this share of the average MSE.</param>
    /// <param name="context">Told of each step.</param>
    public static double[] Minimise(IntegratedMse integral, double[] start, int[] floors, double tolerance, RunContext context)
    {
        IntegratedMse.Trial best = integral.At(start);
        double promisedBefore = 0;
        for (int step = 0; step < MostSteps; step++)
        {
            context.Report(1 - Math.Pow(0.75, step));
            double[] shares = best.Replications;
            (double[] rates, double[] hessian) = integral.Derivatives(best);
            double[] lowest = [.. shares.Zip(floors, (share, floor) => Math.Max(LeastKept * share, floor))];
            (double[] target, double promised) = MinimiseParabola(shares, lowest, rates, hessian);

            // Near the least, each gain is a smaller share of the one before than that one was.
            double further = promised < promisedBefore ? promised * promised / promisedBefore : promised;
            if (further <= tolerance * best.Mse && promised <= LargestUnchecked * best.Mse)
                return target;
            promisedBefore = promised;
            IntegratedMse.Trial next = integral.At(target);
            for (int halving = 0; halving < MostHalvings && !(next.Mse < best.Mse); halving++)
                next = integral.At([.. shares.Zip(next.Replications, (from, to) => (from + to) / 2)]);
            if (!(next.Mse < best.Mse))
                break;
            best = next;
        }
        return best.Replications;
    }

    /// <summary>
    /// Moves runs to the point with the steepest rate, from the one whose exchange with it gains most, over and over: Fan, Chen
    /// and Lin, "Working set selection using second order information for training support vector machines".
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double[] Shares, double Gain) MinimiseParabola(double[] start, double[] lowest, double[] rates,
        double[] hessian)
    {
        int count = start.Length;
        double[] shares = [.. start], diagonal = [.. start.Select((_, point) => hessian[point * count + point])];
        double total = 0;
        for (int exchange = 0; exchange < FewestExchanges + ExchangesPerPoint * count; exchange++)
        {
            int taker = Array.IndexOf(rates, rates.Max());
            ReadOnlySpan<double> row = hessian.AsSpan(taker * count, count);
            (int giver, double moved, double gain) = (taker, 0, 0);
            for (int point = 0; point < count; point++)
            {
                double spare = shares[point] - lowest[point], slope = rates[taker] - rates[point];
                if (spare * slope <= gain)
                    continue;
                double curvature = diagonal[taker] + diagonal[point] - 2 * row[point];
                double runs = curvature * spare > slope ? slope / curvature : spare;
                double own = runs * (slope - runs * curvature / 2);
                if (own > gain)
                    (giver, moved, gain) = (point, runs, own);
            }
            if (!(gain * count > ExchangeTolerance * total))
                break;
            total += gain;
            shares[taker] += moved;
            shares[giver] = Math.Max(shares[giver] - moved, lowest[giver]);
            Vectors.AddScaled(rates, -moved, row);
            Vectors.AddScaled(rates, moved, hessian.AsSpan(giver * count, count));
        }
        return (shares, total);
    }
}
