using ScottPlot;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>Writes labels on lines or beside points, clear of the other labels and, where it can, of the dots.</summary>
internal sealed class Labels
{
    private const float Size = 11, Height = 14, Gap = 4, ShortestLine = 24;

    // Places along a line are tried in this order, from its middle outwards.
    private static readonly float[] Shares = [0.5f, 0.4f, 0.6f, 0.3f, 0.7f, 0.2f, 0.8f, 0.1f, 0.9f];

    private readonly List<Label> labels = [];
    private readonly List<Coordinates> dots = [];

    /// <summary>On one point, or somewhere along several.</summary>
    public void Add(Coordinates[] points, string text) => labels.Add(new(points, text, IsBeside: false));

    public void AddBeside(Coordinates point, string text) => labels.Add(new([point], text, IsBeside: true));

    public void Avoid(IEnumerable<Coordinates> points) => dots.AddRange(points);

    /// <summary>Draws the labels' backgrounds, and returns their text. The longest lines choose first.</summary>
    public List<Caption> Draw(SKCanvas canvas, SKRect area, Func<Coordinates, SKPoint> pixelOf)
    {
        if (labels.Count == 0)
            return [];
        using var paint = new SKPaint { Color = SKColors.White.WithAlpha(215), IsAntialias = true };
        SKPoint[] obstacles = [.. dots.Select(pixelOf)];
        List<SKRect> taken = [];
        List<Caption> captions = [];
        IEnumerable<(SKPoint[] Path, Label)> paths = labels.Select(label => (label.Points.Select(pixelOf).ToArray(), label));
        foreach ((SKPoint[] path, (_, string text, bool isBeside)) in paths.OrderByDescending(line => Length(line.Path)))
        {
            float width = Lettering.Width(text, Size) + 6;
            SKRect[] free = [.. (isBeside ? Around(path[0], width) : Places(path))
                .Select(middle => SKRect.Create(middle.X - width / 2, middle.Y - Height / 2, width, Height))
                .Where(box => area.Contains(box) && !taken.Exists(box.IntersectsWith))
                .Where(box => !isBeside || IsNearest(path[0], box, obstacles))];
            if (free.Length == 0)
                continue;
            SKRect chosen = free.MinBy(box => obstacles.Count(SKRect.Inflate(box, Gap, Gap).Contains));
            taken.Add(SKRect.Inflate(chosen, Gap, Gap));
            canvas.DrawRoundRect(chosen, 3, 3, paint);
            captions.Add(new(text, chosen.MidX, chosen.MidY + 4, Size) { IsCentred = true });
        }
        return captions;
    }

    private static float Length(SKPoint[] path) => path.Zip(path.Skip(1), SKPoint.Distance).Sum();

    private static IEnumerable<SKPoint> Places(SKPoint[] path)
    {
        float length = Length(path);
        return path.Length == 1 ? path : length < ShortestLine ? [] : Shares.Select(share => Along(path, share * length));
    }

    /// <summary>A label that lay nearer to another dot would be read as that one's.</summary>
    private static bool IsNearest(SKPoint own, SKRect box, SKPoint[] dots)
    {
        float Distance(SKPoint dot) =>
            SKPoint.Distance(dot, new(Math.Clamp(dot.X, box.Left, box.Right), Math.Clamp(dot.Y, box.Top, box.Bottom)));
        return dots.All(dot => Distance(dot) >= Distance(own));
    }

    private static IEnumerable<SKPoint> Around(SKPoint point, float width) =>
        from across in (int[])[1, -1]
        from down in (int[])[1, -1]
        select point + new SKPoint(across * (width / 2 + Gap), down * (Height / 2 + Gap));

    private static SKPoint Along(SKPoint[] path, float distance)
    {
        foreach ((SKPoint from, SKPoint to) in path.Zip(path.Skip(1)))
        {
            float step = SKPoint.Distance(from, to);
            if (distance < step)
                return new(float.Lerp(from.X, to.X, distance / step), float.Lerp(from.Y, to.Y, distance / step));
            distance -= step;
        }
        return path[^1];
    }

    private sealed record Label(Coordinates[] Points, string Text, bool IsBeside);
}
