using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// Moves within a feasible region along lines that keep every equality, and some inequalities, as they are. Each line changes as
/// few inputs as it can, and whole numbers by whole steps: under a + b + c = 100, one input gains what another loses.
/// </summary>
internal sealed class RegionWalk
{
    private const int MostLines = 512, TriesPerInput = 64, LargestMultiple = 1000;
    private const double Rounding = 1e-9;

    private readonly FeasibleRegion region;
    private readonly Line[] lines;

    public RegionWalk(FeasibleRegion region)
    {
        this.region = region;
        var random = new RandomStream(0);
        lines = [.. Enumerable.Range(0, TriesPerInput * region.Constrained.Length).Select(_ => RandomLine(random)).OfType<Line>()
            .DistinctBy(line => Array.ConvertAll(line.Direction, step => Math.Round(step, 9) + 0.0), InputsComparer.Instance)
            .Take(MostLines)];
    }

    /// <summary>One step of a Metropolis chain that leaves the even distribution as it is.</summary>
    public double[] Next(double[] point, RandomStream random)
    {
        if (lines.Length == 0)
            return point;
        Line line = lines[random.NextInt(lines.Length)];
        InputRange lead = region.Ranges[line.Lead];
        (double from, double to) = Chord(point, line);
        double length = lead.Choices.Count > 0
            ? (lead.Choices[random.NextInt(lead.Choices.Count)] - point[line.Lead]) / line.Direction[line.Lead]
            : lead.IsInteger ? from + Math.Floor(random.NextDouble() * (to - from + 1))
            : from + random.NextDouble() * (to - from);
        double[] moved = Along(point, line, length);

        // The density on a log scale is 1/x.
        double odds = 1;
        foreach (int input in line.Inputs)
            odds *= region.Ranges[input].Kind.IsLog ? point[input] / moved[input] : 1;
        return random.NextDouble() < odds && region.Contains(moved) ? moved : point;
    }

    /// <summary>Both ways along each line, by about this share of its leading input's range, or up to the boundary.</summary>
    public IEnumerable<double[]> Steps(double[] point, double share)
    {
        foreach (Line line in lines.Where(line => line.Inputs.Length > 1))
        {
            InputRange lead = region.Ranges[line.Lead];
            (double from, double to) = Chord(point, line);
            double stride = line.Direction[line.Lead], size = share * NearestPoint.ScaleAt(lead, point[line.Lead]) / stride;
            size = lead.IsDiscrete ? Math.Max(Math.Round(size), 1) : size;
            IEnumerable<double> lengths = lead.Choices.Count > 0
                ? lead.Choices.Select(choice => (choice - point[line.Lead]) / stride)
                : [Math.Max(-size, from), Math.Min(size, to)];
            foreach (double[] moved in lengths.Select(length => Along(point, line, length)))
            {
                if (region.Contains(moved) && !moved.SequenceEqual(point))
                    yield return moved;
            }
        }
    }

    private double[] Along(double[] point, Line line, double length)
    {
        double[] moved = [.. point];
        foreach (int input in line.Inputs)
            moved[input] = NearestPoint.Tidy(region.Ranges[input], point[input] + length * line.Direction[input]);
        return moved;
    }

    /// <summary>The lengths along a line that stay within the bounds and the inequalities.</summary>
    private (double From, double To) Chord(double[] point, Line line)
    {
        (double from, double to) = (double.NegativeInfinity, double.PositiveInfinity);
        void Limit(double value, double rate, double lower, double upper)
        {
            double first = (lower - value) / rate, second = (upper - value) / rate;
            from = Math.Max(from, Math.Min(first, second));
            to = Math.Min(to, Math.Max(first, second));
        }
        foreach (int input in line.Inputs)
            Limit(point[input], line.Direction[input], region.Ranges[input].Lower, region.Ranges[input].Upper);
        foreach (LinearConstraint constraint in line.Crossed)
            Limit(constraint.At(point), constraint.At(line.Direction), constraint.Lower, constraint.Upper);
        (from, to) = (Math.Min(from, 0), Math.Max(to, 0));
        return region.Ranges[line.Lead].IsInteger ? (Math.Ceiling(from - Rounding), Math.Floor(to + Rounding)) : (from, to);
    }

    /// <summary>Takes inputs in a random order, until one's weights are a combination of the earlier ones'.</summary>
    private Line? RandomLine(RandomStream random)
    {
        double keptShare = random.NextDouble();
        LinearConstraint[] kept = Array.FindAll(region.Constraints, each => each.IsEquality || random.NextDouble() < keptShare);
        double[] sizes = Array.ConvertAll(kept, each => each.Inputs.Max(input => Math.Abs(each.Weights[input]) * Width(input)));
        int[] order = [.. region.Constrained];
        random.Shuffle<int>(order);
        var basis = new GrowingBasis();
        foreach ((int place, int input) in order.Index())
        {
            double[] column = [.. kept.Select((each, row) => each.Weights[input] * Width(input) / sizes[row])];
            (double[] weights, double[] remainder) = basis.Split(column);
            if (Vectors.LargestMagnitude(remainder) > Rounding * Vectors.LargestMagnitude(column))
            {
                basis.Add(column);
                continue;
            }
            var direction = new double[region.Ranges.Length];
            direction[input] = Width(input);
            for (int i = 0; i < place; i++)
                direction[order[i]] = Math.Abs(weights[i]) > 1e-13 ? -weights[i] * Width(order[i]) : 0;
            return InWholeSteps(direction);
        }
        return null;
    }

    /// <summary>The least multiple of a direction that keeps whole numbers whole. Null where none is small.</summary>
    private Line? InWholeSteps(double[] direction)
    {
        int[] inputs = [.. region.Constrained.Where(input => direction[input] != 0)];
        int[] whole = Array.FindAll(inputs, input => region.Ranges[input].IsInteger);
        int lead = inputs.MaxBy(input => (region.Ranges[input].Choices.Count > 0, region.Ranges[input].IsInteger));
        for (int multiple = 1; multiple <= LargestMultiple; multiple++)
        {
            double[] steps = Array.ConvertAll(direction, step => step / direction[lead] * multiple);
            if (region.Ranges[lead].IsInteger && whole.Any(input => Math.Abs(steps[input] - Math.Round(steps[input])) > Rounding))
                continue;
            double Size(LinearConstraint each) => inputs.Sum(input => Math.Abs(each.Weights[input] * steps[input]));
            bool Crosses(LinearConstraint each) => !each.IsEquality && Math.Abs(each.At(steps)) > Rounding * Size(each);
            return new(steps, inputs, lead, Array.FindAll(region.Constraints, Crosses));
        }
        return null;
    }

    private double Width(int input) => region.Ranges[input].Width;

    /// <param name="Direction">The change of each input over a length of one.</param>
    /// <param name="Inputs">Those that change.</param>
    /// <param name="Lead">The one among them whose kind says which lengths may be taken. Its change is positive.</param>
    /// <param name="Crossed">The inequalities whose value changes.</param>
    private sealed record Line(double[] Direction, int[] Inputs, int Lead, LinearConstraint[] Crossed);
}
