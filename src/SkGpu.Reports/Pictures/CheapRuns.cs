using ScottPlot;
using SkGpu.Fitting;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The runs of one lower level of fidelity. They are squares, and those of the highest level are dots.</summary>
/// <param name="Name">As "length = 100".</param>
/// <param name="Colour">The level's own.</param>
/// <param name="Data">Its runs.</param>
/// <param name="Nearby">Those that the picture has room for.</param>
internal sealed record CheapRuns(string Name, Color Colour, Observations Data, Neighbour[] Nearby)
{
    private const float Size = 5.5f;

    // The first two are those of the model and of the highest level's data.
    private static readonly Color[] Colours = Hues.Levels[2..];

    /// <summary>The lowest level first. There are none for a model without levels.</summary>
    public static CheapRuns[] Of(Viewpoint view, int[] axes, Split split) => view.Model.Metamodel is not FidelityModel model ? []
        : [.. model.ByLevel.SkipLast(1).Select((level, place) => new CheapRuns(view.Level(place), Colours[place % Colours.Length],
            level.Data, view.Nearby(axes, split, level.Data)))];

    /// <summary>Those that lie off the drawn line or plane are pale and small.</summary>
    public static void Draw(Panel panel, IEnumerable<Coordinates> places, Color colour, bool areOn) => panel.Dots(places,
        colour.WithAlpha(areOn ? 0.85 : 0.3), areOn ? Size : 0.75f * Size, areOn ? Colors.White : null, MarkerShape.FilledSquare);

    /// <summary>For one grey key, where colours stand for a category.</summary>
    public static CheapRuns Together(CheapRuns[] levels) => new(string.Join(" or ", levels.Select(level => level.Name)),
        Hues.Muted, levels[0].Data, [.. levels.SelectMany(level => level.Nearby)]);

    public Key Key(string what) =>
        new(Mark.Square, Colour, $"{what}, {Name}{(Nearby.Any(near => !near.IsOn) ? "; pale if elsewhere" : "")}");
}
