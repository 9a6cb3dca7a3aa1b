using System.Text;
using System.Xml.Linq;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>A title, a line of explanation, a legend and a grid of panels, as PNG or SVG.</summary>
internal sealed record Figure(string Title, string Note, IReadOnlyList<Key> Keys, IReadOnlyList<Panel> Panels) : IDisposable
{
    private const float Edge = 14, TitleSize = 17, NoteSize = 12.5f, LineHeight = 20;

    /// <summary>In pixels of an SVG, where the layout is at its best.</summary>
    public SKSizeI NaturalSize => Panels.Count == 1 ? new(760, 420 + (int)HeadHeight)
        : new(Columns == 2 ? 880 : 1020, (Columns == 2 ? 310 : Columns == 3 ? 280 : 230) * Rows + (int)HeadHeight);

    /// <summary>
    /// The names that a PNG shows with boxes, since no font on this machine has their letters. Known after drawing one.
    /// </summary>
    public List<string> Illegible { get; } = [];

    private int Columns => Panels.Count switch { 1 => 1, 2 or 4 => 2, 7 or 8 or > 9 => 4, _ => 3 };

    private int Rows => (Panels.Count + Columns - 1) / Columns;

    private float HeadHeight =>
        Edge + LineHeight * ((Title == "" ? 0 : 1) + (Note == "" ? 0 : 1)) + (Keys.Count == 0 ? 0 : LineHeight + 4) + 6;

    /// <param name="size">By default twice the natural size, for sharp text.</param>
    public byte[] ToPng(SKSizeI? size = null)
    {
        SKSizeI pixels = size ?? new(2 * NaturalSize.Width, 2 * NaturalSize.Height);
        using var surface = SKSurface.Create(new SKImageInfo(pixels.Width, pixels.Height));
        surface.Canvas.Clear(SKColors.White);
        surface.Canvas.Scale(Zoom(pixels));
        foreach (Caption caption in Draw(surface.Canvas, Room(pixels)))
        {
            caption.Draw(surface.Canvas);
            if (!Lettering.CanDraw(caption.Text))
                Illegible.Add(caption.Text);
        }
        using SKImage image = surface.Snapshot();
        using SKData png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    public byte[] ToSvg(SKSizeI? size = null)
    {
        SKSizeI pixels = size ?? NaturalSize;
        SKSize room = Room(pixels);
        using var stream = new MemoryStream();
        List<Caption> captions;
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(room), stream))
            captions = Draw(canvas, room);

        XElement root = XElement.Parse(Encoding.UTF8.GetString(stream.ToArray()));
        root.Descendants().Attributes("font-family").Remove();
        root.SetAttributeValue("font-family", Lettering.Families);
        root.SetAttributeValue("width", pixels.Width);
        root.SetAttributeValue("height", pixels.Height);
        root.SetAttributeValue("viewBox", FormattableString.Invariant($"0 0 {room.Width} {room.Height}"));
        root.Add(captions.Where(caption => caption.Text != "").Select(caption => caption.ToSvg(root.Name.Namespace)));
        return Encoding.UTF8.GetBytes(root.ToString(SaveOptions.DisableFormatting) + "\n");
    }

    public void Dispose()
    {
        foreach (Panel panel in Panels)
            panel.Plot.Dispose();
    }

    /// <summary>Text and marks grow with the picture, so that the layout always has its natural room or more.</summary>
    private float Zoom(SKSizeI pixels) =>
        Math.Min((float)pixels.Width / NaturalSize.Width, (float)pixels.Height / NaturalSize.Height);

    private SKSize Room(SKSizeI pixels) => new(pixels.Width / Zoom(pixels), pixels.Height / Zoom(pixels));

    private List<Caption> Draw(SKCanvas canvas, SKSize room)
    {
        using var white = new SKPaint { Color = SKColors.White };
        canvas.DrawRect(SKRect.Create(room), white);
        var captions = new List<Caption>();
        float baseline = Edge - 4, at = Edge, width = room.Width - 2 * Edge;
        if (Title != "")
            captions.Add(new Caption(Title, Edge, baseline += LineHeight, TitleSize).Within(width));
        if (Note != "")
            captions.Add(new Caption(Note, Edge, baseline += LineHeight, NoteSize) { Colour = Hues.Muted }.Within(width));
        foreach (Key key in Keys)
        {
            captions.Add(key.Draw(canvas, at, baseline + LineHeight + 4));
            at += key.Width;
        }

        var cell = new SKSize(MathF.Floor(room.Width / Columns), MathF.Floor((room.Height - HeadHeight) / Rows));
        float left = MathF.Ceiling(Panels.Max(panel => panel.LeftMargin(cell.Height)));
        foreach ((int i, Panel panel) in Panels.Index())
        {
            captions.AddRange(panel.Draw(canvas,
                SKRect.Create(new(i % Columns * cell.Width, HeadHeight + i / Columns * cell.Height), cell), left));
        }
        return captions;
    }
}
