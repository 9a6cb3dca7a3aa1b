using SkGpu.Fitting;

namespace SkGpu.Analysis;

/// <summary>A distribution over all of a model's inputs: some are uncertain, and the others are uniform on a region.</summary>
internal sealed class SampledRegion
{
    // A main effect leaves out this share of an uncertain input at each end, where its tail may have no end.
    private const double Trimmed = 0.005;

    private readonly IReadOnlyList<InputKind> kinds;

    public SampledRegion(Metamodel model, IReadOnlyList<InputRange> ranges, IReadOnlyList<UncertainInput> uncertain)
    {
        (Uniform, Draws, kinds) = (new(model, ranges), new(model, uncertain), model.Data.InputKinds);
        Draws.RequireApartFrom(ranges.Select(range => range.Name), "given bounds");
        Draws.RequireWhole(Uniform.Fractions);
        int[][] joint = [.. Draws.Factors.Select(factor => factor.Inputs).Where(inputs => inputs.Length > 1)];
        if (Uniform.Fractions.Except(Draws.Inputs).Any())
            joint = [.. joint, Uniform.Fractions];
        int[] apart = [.. Enumerable.Range(0, kinds.Count).Except(joint.SelectMany(inputs => inputs))];
        Groups = [.. apart.Select(input => (int[])[input]), .. joint];
        Free = [.. apart.Intersect(Uniform.Free.Union(Draws.Inputs))];
    }

    /// <summary>It has axes for the uncertain inputs too, whose values the draws replace.</summary>
    public StudyRegion Uniform { get; }

    public InputDraws Draws { get; }

    /// <summary>Every input once. Different groups are independent.</summary>
    public int[][] Groups { get; }

    /// <summary>The inputs that vary on their own.</summary>
    public int[] Free { get; }

    /// <summary>How many uniform numbers make a point.</summary>
    public int Dimensions => Draws.Factors.Length + Uniform.Map.Axes.Length;

    public bool Varies(int group) => Groups[group].Length > 1 || Free.Contains(Groups[group][0]);

    public double[] FromUnit(ReadOnlySpan<double> unit)
    {
        double[] point = Uniform.Map.FromUnit(unit[Draws.Factors.Length..]);
        Draws.Fill(unit, point);
        return point;
    }

    /// <summary>Up to this many values of a free input, ascending; and every level of a category.</summary>
    public double[] Levels(int input, int most)
    {
        most = Math.Max(most, kinds[input].Levels.Count);
        if (Array.Find(Draws.Factors, factor => factor.Inputs[0] == input) is not { } own)
            return Uniform.Levels(input, most);
        double[] spread = Draws.Spread(own), distinct = [.. spread.Distinct()];
        if (distinct.Length <= most)
            return distinct;
        int cut = (int)(Trimmed * spread.Length);
        var range = new InputRange(Uniform.Ranges[input].Name, spread[cut], spread[^(cut + 1)], kinds[input].IsLog ? InputKind.Log
            : InputKind.Real);
        bool isWhole = distinct.All(double.IsInteger);
        return [.. Enumerable.Range(0, most).Select(level => range.Level(level, most))
            .Select(value => isWhole ? Math.Round(value) : value).Distinct()];
    }
}
