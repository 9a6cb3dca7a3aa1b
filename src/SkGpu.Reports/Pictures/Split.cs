using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The category whose levels a picture sets side by side, each with a line or a panel. There may be none.</summary>
internal sealed record Split(Series[] Series)
{
    public static Split None { get; } = new([new(null, 0, "", Hues.Model)]);

    public bool IsNone => Series[0].Input is null;

    /// <summary>The category, or nothing.</summary>
    public int[] Inputs => Series[0].Input is { } input ? [input] : [];

    /// <summary>Whether each of its levels can have a colour.</summary>
    public static bool Suits(InputRange range) => range.Kind.IsCategory && range.ValueCount <= Hues.Levels.Length;

    public static Split By(int input, InputRange range, string name) => new([.. range.Choices.Select((level, place) =>
        new Series(input, level, $"{name} = {range.Kind.Format(level)}", Hues.Levels[place]))]);

    public Series Of(IReadOnlyList<double> point) => Series.First(series => series.Holds(point));

    public IEnumerable<Key> Keys(Mark mark) => IsNone ? [] : Series.Select(series => new Key(mark, series.Colour, series.Name));
}

/// <summary>One level of a <see cref="Split"/>; or with no input, the whole picture.</summary>
internal sealed record Series(int? Input, double Level, string Name, Color Colour)
{
    public bool Holds(IReadOnlyList<double> point) => Input is not { } input || point[input] == Level;

    /// <summary>The point, at this level.</summary>
    public double[] Apply(double[] point) => [.. point.Select((value, input) => input == Input ? Level : value)];
}
