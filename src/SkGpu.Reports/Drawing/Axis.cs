using ScottPlot;

namespace SkGpu.Reports.Drawing;

/// <summary>A named range of values. On a logarithmic axis they are powers of ten.</summary>
internal sealed record Axis(string Name, double From, double To)
{
    public bool IsLogarithmic { get; init; }

    public bool IsInteger { get; init; }

    public bool HasTicks { get; init; } = true;

    /// <summary>A category's levels, which stand at 0, 1, 2 and so on. Empty for a number.</summary>
    public (double Value, string Name)[] Levels { get; init; } = [];

    /// <summary>A list's values, ascending, which get the ticks in place of round ones.</summary>
    public IReadOnlyList<double> Listed { get; init; } = [];

    /// <summary>The axis of an input of any kind.</summary>
    public static Axis Of(string name, InputRange range, double margin)
    {
        if (range.Kind.IsCategory)
        {
            (double, string)[] levels = [.. range.Choices.Select(level => (level, range.Kind.Format(level)))];
            return new(name, -0.5, levels.Length - 0.5) { Levels = levels };
        }
        if (range.Kind.IsLog)
            return Around(name, [Math.Log10(range.Lower), Math.Log10(range.Upper)], margin) with { IsLogarithmic = true };
        return Around(name, [range.Lower, range.Upper], margin) with { IsInteger = range.IsInteger, Listed = range.Choices };
    }

    /// <summary>Where a value of the input stands.</summary>
    public double Place(double value) => Levels.Length > 0 ? Array.FindIndex(Levels, level => level.Value == value)
        : IsLogarithmic ? Math.Log10(value)
        : value;

    /// <summary>An axis that shows these values, with a share of their range to spare at each end.</summary>
    public static Axis Around(string name, IEnumerable<double> values, double margin = 0.04)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        (double from, double to) = (finite.Min(), finite.Max());
        double size = Math.Max(Math.Abs(from), Math.Abs(to));
        double spare = to - from > 1e-12 * size ? margin * (to - from) : size > 0 ? 0.1 * size : 1;
        return new(name, from - spare, to + spare);
    }

    /// <summary>The multiples of 1, 2 or 5 times a power of ten that come nearest to this many.</summary>
    public double[] RoundValues(double count)
    {
        double step = Step(count), first = Math.Ceiling(From / step - 1e-9);
        return [.. Enumerable.Range(0, (int)(Math.Floor(To / step + 1e-9) - first + 1)).Select(i => (first + i) * step + 0.0)];
    }

    /// <summary>A round value, as a tick or a contour line shows it.</summary>
    public string Label(double value, double count) => Words.Resolving(value, Step(count));

    /// <summary>About this many labelled ticks. Those of levels are blank, since the user's text goes in captions.</summary>
    public Tick[] Ticks(double count)
    {
        if (!HasTicks)
            return [];
        if (Levels.Length > 0)
            return [.. Levels.Select((_, place) => Tick.Major(place, ""))];
        if (Listed.Count > 0)
            return [.. Apart(Listed, count).Select(value => Tick.Major(value, Words.Number(value, 6)))];
        if (!IsLogarithmic)
            return [.. RoundValues(count).Select(value => Tick.Major(value, Label(value, count)))];
        double[] powers = To - From >= 3 ? (this with { IsInteger = true }).RoundValues(count)
            : To - From >= 1
                ? [.. Enumerable.Range((int)Math.Floor(From), 4).SelectMany(power => (double[])[power, power + Math.Log10(3)])]
            : [.. new Axis(Name, Math.Pow(10, From), Math.Pow(10, To)).RoundValues(count).Select(Math.Log10)];
        return [.. powers.Where(power => power >= From - 1e-9 && power <= To + 1e-9)
            .Select(power => Tick.Major(power, Words.Number(Math.Pow(10, power), 6)))];
    }

    /// <summary>Leaves out a value whose label would crowd the one before it.</summary>
    private IEnumerable<double> Apart(IReadOnlyList<double> values, double count)
    {
        double last = double.NegativeInfinity;
        foreach (double value in values.Where(value => value - last >= 0.4 * (To - From) / count))
            yield return last = value;
    }

    private double Step(double count)
    {
        double rough = (To - From) / count, unit = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = unit * (rough / unit) switch { < 1.5 => 1, < 3.3 => 2, < 7 => 5, _ => 10 };
        return IsInteger ? Math.Max(step, 1) : step;
    }
}
