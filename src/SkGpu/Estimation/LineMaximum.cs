namespace SkGpu.Estimation;

/// <summary>
/// Maximises a function of one logarithm: a coarse scan, then parabolas safeguarded by golden sections.
/// The caller drives it, so that many searches can share one batched call.
/// </summary>
internal sealed class LineMaximum
{
    private const double Spacing = 3, Tolerance = 1e-4, Golden = 0.381966;

    private readonly IEnumerator<double> trials;
    private double trialValue;

    public LineMaximum(double lower, double upper)
    {
        trials = Search(lower, upper).GetEnumerator();
        trials.MoveNext();
    }

    public double Trial => trials.Current;

    /// <summary>Takes the function at <see cref="Trial"/>, and says whether the search goes on.</summary>
    public bool Next(double value)
    {
        trialValue = value;
        return trials.MoveNext();
    }

    private IEnumerable<double> Search(double lower, double upper)
    {
        // The scan covers the usual range, and goes on beyond it only while the function still rises.
        var scan = new List<(double X, double Y)>();
        for (double x = Math.Max(lower, -9); ; x = Math.Min(x + Spacing, upper))
        {
            yield return x;
            scan.Add((x, trialValue));
            if (x == upper || (x >= 9 && trialValue <= scan[^2].Y))
                break;
        }
        while (scan[0].X > lower && scan[0].Y > scan[1].Y)
        {
            double x = Math.Max(scan[0].X - Spacing, lower);
            yield return x;
            scan.Insert(0, (x, trialValue));
        }

        int peak = scan.IndexOf(scan.MaxBy(point => point.Y));
        (double X, double Y) left = scan[Math.Max(peak - 1, 0)], best = scan[peak],
            right = scan[Math.Min(peak + 1, scan.Count - 1)];
        (double X, double Y) second = left, third = right;
        double lastStep = right.X - left.X, earlierStep = lastStep;
        for (int iteration = 0; iteration < 60 && right.X - left.X > 3 * Tolerance; iteration++)
        {
            double a = (best.X - second.X) * (best.Y - third.Y), b = (best.X - third.X) * (best.Y - second.Y);
            double step = ((best.X - third.X) * b - (best.X - second.X) * a) / (2 * (a - b));
            double wider = right.X - best.X > best.X - left.X ? right.X - best.X : left.X - best.X;
            if (!(Math.Abs(step) < Math.Abs(earlierStep) / 2 && best.X + step > left.X && best.X + step < right.X))
                (step, lastStep) = (Golden * wider, wider);
            if (Math.Abs(step) < Tolerance)
                step = Math.CopySign(Tolerance, wider);
            (earlierStep, lastStep) = (lastStep, step);
            yield return best.X + step;

            (double X, double Y) tried = (best.X + step, trialValue);
            if (tried.Y > best.Y)
                (left, right, third, second, best) = (step > 0 ? best : left, step > 0 ? right : best, second, best, tried);
            else
                (left, right, third, second) = (step > 0 ? left : tried, step > 0 ? tried : right, second, tried);
        }
    }
}
