using MathNet.Numerics.LinearAlgebra;

namespace SkGpu.Numerics;

/// <summary>
/// Sequential quadratic programming: minimises a function in a cube, within some half-spaces, and where some other functions are
/// not negative. Each step minimises a quadratic model under the linearised constraints. Its curvature is a damped BFGS estimate,
/// and its length the best by an L1 penalty.
/// </summary>
/// <param name="evaluate">For each of a batch of points: the objective, and then each constraint.</param>
/// <param name="faces">They hold at the start, and at every step.</param>
/// <param name="side">The cube reaches from 0 to this.</param>
/// <param name="difference">The step of the central differences.</param>
internal sealed class SequentialQuadratic(
    Func<IReadOnlyList<double[]>, double[][]> evaluate, HalfSpace[] faces, double side, double difference)
{
    private const int MostSteps = 80;

    // Steps aim this far inside each constraint, so that they end on the right side of it.
    private const double Inside = 1e-8, LeastGain = 1e-11;

    private static readonly double[] ShorterSteps = [0.5, 0.25, 0.1, 0.03, 1e-2, 1e-3, 1e-4];

    /// <summary>Each function's value and gradient, by central differences that stay within the cube.</summary>
    public static (double[] Values, double[][] Gradients) Differentiate(
        Func<IReadOnlyList<double[]>, double[][]> evaluate, double[] point, double side, double difference)
    {
        double[] Moved(int axis, double by)
        {
            double[] moved = [.. point];
            moved[axis] = Math.Clamp(point[axis] + by, 0, side);
            return moved;
        }
        double[][] ends = [.. point.SelectMany((_, axis) => (double[][])[Moved(axis, -difference), Moved(axis, difference)])];
        double[][] values = evaluate([.. ends, point]);
        double Slope(int function, int axis) =>
            (values[2 * axis + 1][function] - values[2 * axis][function]) / (ends[2 * axis + 1][axis] - ends[2 * axis][axis]);
        return (values[^1], [.. values[^1].Select((_, function) => point.Select((_, axis) => Slope(function, axis)).ToArray())]);
    }

    /// <summary>The best point that met every constraint, as the start must.</summary>
    public double[] Minimise(double[] start)
    {
        double[] point = start, best = start;
        (double[] values, double[][] gradients) = Differentiate(evaluate, point, side, difference);
        double least = values[0], firstCurvature = Math.Sqrt(Vectors.Dot(gradients[0], gradients[0]));
        if (!(firstCurvature > 0))
            return start;
        Matrix<double> curvature = Matrix<double>.Build.DenseIdentity(point.Length) * firstCurvature;
        var penalties = new double[values.Length];
        double Penalised(double[] at) => at[0] + at.Select((value, i) => penalties[i] * Math.Max(Inside - value, 0)).Sum();
        for (int step = 0; step < MostSteps; step++)
        {
            if (Direction(point, values, gradients, curvature) is not ({ } direction, { } multipliers))
                break;
            for (int i = 1; i < penalties.Length; i++)
                penalties[i] = Math.Max(2 * multipliers[i - 1], (penalties[i] + 2 * multipliers[i - 1]) / 2);
            if (Advance(point, direction, Penalised, Penalised(values)) is not { } next)
                break;

            (double[] nextValues, double[][] nextGradients) = Differentiate(evaluate, next, side, difference);
            Vector<double> moved = Vector<double>.Build.Dense(next) - Vector<double>.Build.Dense(point);
            Vector<double> change = Lagrangian(nextGradients, multipliers) - Lagrangian(gradients, multipliers);
            curvature = Updated(curvature, moved, change);
            double gain = Penalised(values) - Penalised(nextValues);
            (point, values, gradients) = (next, nextValues, nextGradients);
            if (IsFeasible(values) && values[0] < least)
                (best, least) = (point, values[0]);
            if (IsFeasible(values) && gain < LeastGain)
                break;
        }
        return IsFeasible(values) ? best : BackInside(point, best, least);
    }

    private static bool IsFeasible(double[] values) => values.Skip(1).All(value => value >= 0);

    private static Vector<double> Lagrangian(double[][] gradients, double[] multipliers)
    {
        double[] gradient = [.. gradients[0]];
        for (int i = 1; i < gradients.Length; i++)
            Vectors.AddScaled(gradient, -multipliers[i - 1], gradients[i]);
        return Vector<double>.Build.Dense(gradient);
    }

    /// <summary>
    /// Where the change shows too little curvature, it is mixed with the expected one to keep the matrix definite.
    /// </summary>
    private static Matrix<double> Updated(Matrix<double> curvature, Vector<double> moved, Vector<double> change)
    {
        Vector<double> expected = curvature * moved;
        double expectedRise = moved * expected, rise = moved * change;
        if (!(expectedRise > 0))
            return curvature;
        double share = rise >= 0.2 * expectedRise ? 1 : 0.8 * expectedRise / (expectedRise - rise);
        Vector<double> damped = share * change + (1 - share) * expected;
        return curvature - expected.OuterProduct(expected) / expectedRise + damped.OuterProduct(damped) / (moved * damped);
    }

    /// <summary>
    /// With W = curvature^(−1/2) and a step of Wy, the model is |y + Wg|²/2. So the best step is a projection. The multipliers
    /// start with those of the constraint functions.
    /// </summary>
    private (double[] Direction, double[] Multipliers)? Direction(
        double[] point, double[] values, double[][] gradients, Matrix<double> curvature)
    {
        if (!curvature.ForAll(double.IsFinite))
            return null;
        var eigen = curvature.Evd(Symmetricity.Symmetric);
        double largest = eigen.D.Diagonal().Maximum();
        Matrix<double> root = eigen.EigenVectors.MapIndexed((_, column, value) =>
            value / Math.Sqrt(Math.Max(eigen.D[column, column], 1e-10 * largest)));
        double[] Whiten(double[] normal) => root.TransposeThisAndMultiply(Vector<double>.Build.Dense(normal)).ToArray();

        // A constraint with no gradient cannot be helped by a step.
        double Lack(int function) => Vectors.LargestMagnitude(gradients[function]) > 0 ? Inside - values[function] : 0;
        List<HalfSpace> all =
        [
            .. Enumerable.Range(1, values.Length - 1)
                .Select(function => new HalfSpace(Whiten(gradients[function]), Lack(function))),
            .. faces.Select(face =>
                new HalfSpace(Whiten(face.Normal), Math.Min(face.Least - Vectors.Dot(face.Normal, point), 0))),
        ];
        for (int axis = 0; axis < point.Length; axis++)
        {
            all.Add(new(root.Row(axis).ToArray(), -point[axis]));
            all.Add(new((-root.Row(axis)).ToArray(), point[axis] - side));
        }
        double[] target = Array.ConvertAll(Whiten(gradients[0]), value => -value);
        return Polyhedron.Project(target, all, 1e-14 * Vectors.LargestMagnitude(target)) is ({ } whitened, { } multipliers)
            ? ((root * Vector<double>.Build.Dense(whitened)).ToArray(), multipliers)
            : null;
    }

    /// <summary>The whole step if it gains, or else the best of some shorter ones. Null where none gains.</summary>
    private double[]? Advance(double[] point, double[] direction, Func<double[], double> penalised, double now)
    {
        double[] whole = Along(point, direction, 1);
        if (penalised(evaluate([whole])[0]) < now)
            return whole;
        double[][] shorter = Array.ConvertAll(ShorterSteps, length => Along(point, direction, length));
        (double[] best, double value) = shorter.Zip(evaluate(shorter).Select(penalised)).MinBy(pair => pair.Second);
        return value < now ? best : null;
    }

    /// <summary>A search that ended just outside a constraint goes back toward a point within, by as little as will do.</summary>
    private double[] BackInside(double[] outside, double[] inside, double least)
    {
        double[] back = [.. inside.Zip(outside, (to, from) => to - from)];
        double[][] points = [.. Enumerable.Range(1, 24).Select(halvings => Along(outside, back, Math.ScaleB(1, -halvings)))];
        return points.Zip(evaluate(points)).Where(pair => IsFeasible(pair.Second) && pair.Second[0] < least)
            .OrderBy(pair => pair.Second[0]).Select(pair => pair.First).FirstOrDefault(inside);
    }

    /// <summary>A coordinate that comes within rounding of a bound is put on it.</summary>
    private double[] Along(double[] point, double[] direction, double length) => [.. point.Zip(direction, (from, change) =>
        from + length * change is var to && to < 1e-12 * side ? 0 : to > side * (1 - 1e-12) ? side : to)];
}
