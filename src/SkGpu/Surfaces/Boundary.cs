namespace SkGpu.Surfaces;

/// <summary>
/// What is known of where one input divides two regimes: the probability, at each of its values, of being on the low side.
/// It is straight between the knots on the input's own scale, and level beyond them.
/// </summary>
/// <param name="Input">Its place among the user's inputs.</param>
/// <param name="Kind">That input's.</param>
/// <param name="Knots">Ascending values. For a category, the index of every level.</param>
/// <param name="Shares">The probability at each knot. For a number they fall from 1 to 0.</param>
internal sealed record Boundary(int Input, InputKind Kind, double[] Knots, double[] Shares)
{
    /// <summary>Whether it parts two values of a number that can take none between them, and so is not in doubt.</summary>
    public bool IsBetweenNeighbours => Kind.IsDiscrete && Knots.Length == 2 && Knots.Contains(Kind.Nearest(Knots.Average()));

    /// <summary>Anywhere between two values of a number.</summary>
    public static Boundary Between(int input, InputKind kind, double from, double to) => new(input, kind, [from, to], [1, 0]);

    /// <summary>With a probability for each level of a category.</summary>
    public static Boundary OfLevels(int input, InputKind kind, Func<double, double> share) =>
        new(input, kind, [.. kind.Values], [.. kind.Values.Select(share)]);

    /// <summary>On the input's own scale.</summary>
    public static double Distance(InputKind kind, double from, double to) => kind.IsLog ? Math.Log(to / from) : to - from;

    public bool IsLow(double[] point) => Share(point[Input]) > 0.5;

    public double Share(double value)
    {
        int gap = GapOf(value);
        if (gap < 0 || gap == Knots.Length - 1)
            return Shares[Math.Max(gap, 0)];
        double along = Distance(Kind, Knots[gap], value) / Width(gap);
        return Shares[gap] + along * (Shares[gap + 1] - Shares[gap]);
    }

    /// <summary>Of <see cref="Share"/>. A category has none, and gets zero.</summary>
    public double Derivative(double value)
    {
        int gap = GapOf(value);
        if (Kind.IsCategory || gap < 0 || gap == Knots.Length - 1)
            return 0;
        return (Shares[gap + 1] - Shares[gap]) / Width(gap) / (Kind.IsLog ? value : 1);
    }

    /// <summary>For a number: the value below which the boundary lies with this probability, which is between 0 and 1.</summary>
    public double Quantile(double probability)
    {
        double share = 1 - probability;
        int gap = Array.FindLastIndex(Shares, each => each > share);
        double step = Width(gap) * (Shares[gap] - share) / (Shares[gap] - Shares[gap + 1]);
        return Kind.IsLog ? Knots[gap] * Math.Exp(step) : Knots[gap] + step;
    }

    private double Width(int gap) => Distance(Kind, Knots[gap], Knots[gap + 1]);

    /// <summary>The last knot that is not above the value, or −1.</summary>
    private int GapOf(double value)
    {
        int found = Array.BinarySearch(Knots, value);
        return found >= 0 ? found : ~found - 1;
    }
}
