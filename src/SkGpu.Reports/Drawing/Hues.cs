using ScottPlot;

namespace SkGpu.Reports.Drawing;

/// <summary>Blue is the model and orange the data, a pair that the colour-blind can tell apart.</summary>
internal static class Hues
{
    public static Color Ink => new(0x1f, 0x29, 0x37);

    public static Color Muted => new(0x5b, 0x66, 0x75);

    public static Color Rule => new(0xb6, 0xbe, 0xc9);

    public static Color Grid => new(0xec, 0xef, 0xf3);

    public static Color Model => new(0x1d, 0x5f, 0xb4);

    /// <summary>Light enough to show an error bar.</summary>
    public static Color Bar => new(0x56, 0x93, 0xde);

    public static Color Band => new(0xa9, 0xc8, 0xee);

    public static Color WideBand => new(0xe1, 0xec, 0xf9);

    public static Color Data => new(0xd9, 0x5f, 0x0e);

    /// <summary>For a category's levels. They follow Okabe and Ito's colours, darker where a thin line needs it.</summary>
    public static Color[] Levels =>
    [
        Model, Data, new(0x00, 0x8f, 0x68), new(0xb8, 0x4c, 0x9c),
        new(0x3a, 0xa6, 0xdd), new(0xb8, 0x94, 0x00), Ink, new(0x8c, 0x56, 0x4b),
    ];

    public static IColormap Means => new ScottPlot.Colormaps.Viridis();

    public static IColormap Errors => new ScottPlot.Colormaps.CustomInterpolated(
        [new(0xff, 0xfa, 0xe6), new(0xfd, 0xcc, 0x8a), new(0xf4, 0x7f, 0x4f), new(0xc2, 0x2f, 0x3e), new(0x5c, 0x0f, 0x42)]);
}
