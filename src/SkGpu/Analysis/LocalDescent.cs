using SkGpu.Estimation;

namespace SkGpu.Analysis;

/// <summary>
/// Finds the lowest point near a start. L-BFGS follows smooth valleys. A compass search then settles on the kinks of rough
/// correlations, and moves whole numbers and the fractions of a mixture.
/// </summary>
/// <param name="region">Holds every point that is returned.</param>
/// <param name="costs">The function, for a batch of points.</param>
/// <param name="lowest">The first of a batch at which it is least.</param>
/// <param name="spread">About how much it varies over the region.</param>
internal sealed class LocalDescent(
    StudyRegion region, Func<IReadOnlyList<double[]>, double[]> costs, Func<double[][], double[]> lowest, double spread)
{
    // L-BFGS sees each range as this long, so that its first step is a small share of it.
    private const double Length = 20, Difference = 1e-5 * Length, Tolerance = 1e-11;
    private const double FirstStep = 1.0 / 16, LastStep = 1e-8;
    private const int MostPolls = 400, MostRounds = 20;

    private readonly int[] whole = [.. region.Free.Where(input => region.Ranges[input].IsInteger)];
    private readonly int[] continuous = [.. region.Free.Where(input => !region.Ranges[input].IsInteger)];

    public double[] From(double[] start)
    {
        double[] point = Follow(start, region.Free);
        if (whole.Length == 0)
            return Compass(point);

        // After a whole number moves, the other inputs must follow before the move can be judged.
        foreach (int input in whole)
            point[input] = Math.Round(point[input]);
        point = lowest([Follow(start, continuous), Follow(point, continuous)]);
        for (int round = 0; round < MostRounds; round++)
        {
            double[] next = lowest([point, .. Steps(point, whole, 0).Select(moved => Follow(moved, continuous))]);
            if (next == point)
                break;
            point = next;
        }
        return Compass(point);
    }

    /// <summary>Moves these inputs as if all were continuous, with central differences that stay inside the region.</summary>
    private double[] Follow(double[] start, int[] inputs)
    {
        if (inputs.Length == 0)
            return start;
        double ValueAt(int axis, double position) => position >= Length ? region.Ranges[inputs[axis]].Upper
            : region.Ranges[inputs[axis]].Lower + position / Length * region.Ranges[inputs[axis]].Width;
        double[] PointAt(double[] position)
        {
            double[] point = [.. start];
            for (int axis = 0; axis < inputs.Length; axis++)
                point[inputs[axis]] = ValueAt(axis, position[axis]);
            return point;
        }

        double[] first =
            [.. inputs.Select(input => Length * ((start[input] - region.Ranges[input].Lower) / region.Ranges[input].Width))];
        var search = new BoundedLbfgs(first, new double[inputs.Length], [.. inputs.Select(_ => Length)], Tolerance);
        for (bool goesOn = true; goesOn;)
        {
            double[] centre = PointAt(search.Trial);
            double[][] ends =
                [.. search.Trial.Select(at => (double[])[Math.Max(at - Difference, 0), Math.Min(at + Difference, Length)])];
            double[] values = costs([centre,
                .. ends.SelectMany((pair, axis) => pair.Select(at => region.Move(centre, inputs[axis], ValueAt(axis, at))))]);
            goesOn = search.Next(values[0] / spread,
                [.. ends.Select((pair, axis) => (values[2 * axis + 2] - values[2 * axis + 1]) / (pair[1] - pair[0]) / spread)]);
        }
        return lowest([[.. start], PointAt(search.Position)]);
    }

    private double[] Compass(double[] point)
    {
        double step = FirstStep;
        for (int poll = 0; poll < MostPolls && step > LastStep; poll++)
        {
            double[] next = lowest([point, .. Steps(point, region.Free, step), .. Trades(point, step)]);
            (point, step) = (next, next == point ? step / 4 : Math.Min(2 * step, FirstStep));
        }
        return point;
    }

    /// <summary>Each input up and down by a share of its range; a whole number by at least one.</summary>
    private IEnumerable<double[]> Steps(double[] point, int[] inputs, double step) =>
        from input in inputs
        let range = region.Ranges[input]
        let size = range.IsInteger ? Math.Max(Math.Round(step * range.Width), 1) : step * range.Width
        from value in (double[])[Math.Max(point[input] - size, range.Lower), Math.Min(point[input] + size, range.Upper)]
        where value != point[input]
        select region.Move(point, input, value);

    /// <summary>Each fraction gains what another loses.</summary>
    private IEnumerable<double[]> Trades(double[] point, double step)
    {
        foreach (int gainer in region.Fractions)
        {
            foreach (int loser in region.Fractions.Where(other => other != gainer))
            {
                (double top, double bottom) = (region.Ranges[gainer].Upper, region.Ranges[loser].Lower);
                double size = Math.Min(step, Math.Min(top - point[gainer], point[loser] - bottom));
                double[] moved = [.. point];
                (moved[gainer], moved[loser]) = (Math.Min(point[gainer] + size, top), Math.Max(point[loser] - size, bottom));
                yield return moved;
            }
        }
    }
}
