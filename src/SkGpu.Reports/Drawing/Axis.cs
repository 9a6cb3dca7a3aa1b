using ScottPlot;

namespace SkGpu.Reports.Drawing;

/// <summary>A named range of values. On a logarithmic axis they are powers of ten.</summary>
internal sealed record Axis(string Name, double From, double To)
{
    public bool IsLogarithmic { get; init; }

    public bool IsInteger { get; init; }

    public bool HasTicks { get; init; } = true;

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

    /// <summary>About this many labelled ticks.</summary>
    public Tick[] Ticks(double count)
    {
        if (!HasTicks)
            return [];
        if (!IsLogarithmic)
            return [.. RoundValues(count).Select(value => Tick.Major(value, Words.Resolving(value, Step(count))))];
        double[] powers = To - From >= 3 ? (this with { IsInteger = true }).RoundValues(count)
            : To - From >= 1
                ? [.. Enumerable.Range((int)Math.Floor(From), 4).SelectMany(power => (double[])[power, power + Math.Log10(3)])]
            : [.. new Axis(Name, Math.Pow(10, From), Math.Pow(10, To)).RoundValues(count).Select(Math.Log10)];
        return [.. powers.Where(power => power >= From - 1e-9 && power <= To + 1e-9)
            .Select(power => Tick.Major(power, Words.Number(Math.Pow(10, power), 6)))];
    }

    private double Step(double count)
    {
        double rough = (To - From) / count, unit = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = unit * (rough / unit) switch { < 1.5 => 1, < 3.3 => 2, < 7 => 5, _ => 10 };
        return IsInteger ? Math.Max(step, 1) : step;
    }
}
