using MathNet.Numerics.LinearAlgebra;
using SkGpu.Numerics;

namespace SkGpu.Estimation;

/// <summary>
/// Minimises within a box by projected L-BFGS. The caller drives it: <see cref="Next"/> asks for the function at
/// <see cref="Trial"/>. That lets many searches share one batched call, which MathNet's optimisers cannot do.
/// </summary>
internal sealed class BoundedLbfgs
{
    private const int Memory = 20, MostIterations = 400, MostTrials = 10;

    // Coordinates are logarithms, and the function is far from quadratic over a larger step than this.
    private const double FirstStep = 0.7, LongestStep = 3;

    private readonly double[] lower, upper;
    private readonly double tolerance;
    private readonly Matrix<double>? inverseHessian;
    private readonly List<(double[] Step, double[] Change)> history = [];
    private readonly IEnumerator<bool> steps;
    private double[] gradient = [], trialGradient = [];
    private double trialValue;

    /// <param name="start">Within the bounds.</param>
    /// <param name="lower">For each coordinate.</param>
    /// <param name="upper">For each coordinate.</param>
    /// <param name="tolerance">The gain that is not worth another step.</param>
    /// <param name="inverseHessian">Any guess of it. That shapes the steps, and says early how little is left to gain.</param>
    public BoundedLbfgs(double[] start, double[] lower, double[] upper, double tolerance, Matrix<double>? inverseHessian = null)
    {
        this.inverseHessian = inverseHessian;
        (Position, Trial, this.lower, this.upper, this.tolerance) = (start, start, lower, upper, tolerance);
        steps = Search().GetEnumerator();
        steps.MoveNext();
    }

    /// <summary>Where the function is wanted next.</summary>
    public double[] Trial { get; private set; }

    /// <summary>The best point so far.</summary>
    public double[] Position { get; private set; }

    public double Value { get; private set; } = double.PositiveInfinity;

    /// <summary>
    /// Takes the function at <see cref="Trial"/>, and says whether the search goes on. It keeps the gradient's array.
    /// </summary>
    public bool Next(double value, double[] slope)
    {
        (trialValue, trialGradient) = (double.IsFinite(value + slope.Sum()) ? value : double.PositiveInfinity, slope);
        return steps.MoveNext();
    }

    private IEnumerable<bool> Search()
    {
        yield return true;
        Accept();
        for (int iteration = 0, stalls = 0; iteration < MostIterations && stalls < 2 && double.IsFinite(Value); iteration++)
        {
            (double[] origin, double[] originGradient, double originValue) = (Position, gradient, Value);
            double[] direction = Direction(out double steepest);
            double slope = Vectors.Dot(gradient, direction);
            bool isSlopeTrusted = inverseHessian is null ? history.Count > 0 && steepest * steepest < 10 * tolerance : slope < 0;
            if (steepest < tolerance || (isSlopeTrusted && -slope < tolerance))
                yield break;

            double longest = LongestStep / Vectors.LargestMagnitude(direction), step = Math.Min(1, longest);
            for (int trial = 0; trial < MostTrials && slope < 0; trial++)
            {
                Trial = Move(origin, step, direction);
                yield return true;
                if (trialValue < Value)
                {
                    // Go further while the slope has hardly eased: the curvature is then unknown, or negative.
                    bool shortened = trial > 0 && Position == origin;
                    Accept();
                    if (shortened || step >= longest || Vectors.Dot(gradient, Inward(direction)) > 0.8 * slope)
                        break;
                    step = Math.Min(4 * step, longest);
                }
                else if (Position != origin || -slope * step < tolerance / 10)
                {
                    break;
                }
                else
                {
                    // To the minimum of the parabola through both ends.
                    step *= Math.Clamp(-slope * step / (2 * (trialValue - Value - slope * step)), 0.1, 0.5);
                }
            }
            if (Position == origin && history.Count == 0)
                yield break;
            stalls = originValue - Value < tolerance ? stalls + 1 : 0;
            Remember(origin, originGradient);
        }
    }

    private static double[] Difference(double[] a, double[] b)
    {
        double[] difference = [.. a];
        Vectors.AddScaled(difference, -1, b);
        return difference;
    }

    private void Accept() => (Position, Value, gradient) = (Trial, trialValue, trialGradient);

    private void Remember(double[] origin, double[] originGradient)
    {
        if (Position == origin)
        {
            history.Clear();
            return;
        }
        if (history.Count == Memory)
            history.RemoveAt(0);
        history.Add((Difference(Position, origin), Difference(gradient, originGradient)));
    }

    private double[] Move(double[] origin, double step, double[] direction)
    {
        var moved = new double[origin.Length];
        for (int i = 0; i < moved.Length; i++)
            moved[i] = Math.Clamp(origin[i] + step * direction[i], lower[i], upper[i]);
        return moved;
    }

    private bool IsBlocked(int i, double heading) =>
        heading < 0 ? Position[i] <= lower[i] : heading > 0 && Position[i] >= upper[i];

    private double[] Inward(double[] direction)
    {
        var inward = new double[direction.Length];
        for (int i = 0; i < inward.Length; i++)
            inward[i] = IsBlocked(i, direction[i]) ? 0 : direction[i];
        return inward;
    }

    /// <summary>The two-loop recursion, on the coordinates that no bound holds.</summary>
    private double[] Direction(out double steepest)
    {
        double[] direction = Inward(Array.ConvertAll(gradient, slope => -slope));
        steepest = Vectors.LargestMagnitude(direction);
        bool anyHeld = false;
        for (int i = 0; i < direction.Length; i++)
            anyHeld |= IsBlocked(i, -gradient[i]);
        double[] Unheld(double[] vector) =>
            anyHeld ? [.. vector.Select((value, i) => IsBlocked(i, -gradient[i]) ? 0 : value)] : vector;

        var used = new List<(double[] Step, double[] Change, double Curvature, double Share)>(history.Count);
        for (int i = history.Count - 1; i >= 0; i--)
        {
            double[] step = Unheld(history[i].Step), change = Unheld(history[i].Change);
            double curvature = Vectors.Dot(step, change);
            if (curvature <= 1e-10 * Math.Sqrt(Vectors.Dot(step, step) * Vectors.Dot(change, change)))
                continue;
            used.Add((step, change, curvature, Vectors.Dot(step, direction) / curvature));
            Vectors.AddScaled(direction, -used[^1].Share, change);
        }
        double[] Shaped(double[] vector) =>
            inverseHessian is null ? vector : Unheld((inverseHessian * Vector<double>.Build.Dense(vector)).ToArray());
        double scale = used.Count > 0 ? used[0].Curvature / Vectors.Dot(used[0].Change, Shaped(used[0].Change))
            : inverseHessian is null ? FirstStep / steepest : 1;
        direction = Shaped(direction);
        for (int i = 0; i < direction.Length; i++)
            direction[i] *= scale;
        for (int i = used.Count - 1; i >= 0; i--)
        {
            Vectors.AddScaled(direction, used[i].Share - Vectors.Dot(used[i].Change, direction) / used[i].Curvature,
                used[i].Step);
        }

        return Inward(direction);
    }
}
