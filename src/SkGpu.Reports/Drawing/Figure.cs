using System.Text;
using System.Xml.Linq;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>A title, a line of explanation, a legend and a grid of panels, as PNG or SVG.</summary>
internal sealed record Figure(string Title, string Note, IReadOnlyList<Key> Keys, IReadOnlyList<Panel> Panels) : IDisposable
{
    private const float Edge = 14, TitleSize = 17, NoteSize = 12.5f, LineHeight = 20;

    /// <summary>In pixels of an SVG, where the layout is at its best.</summary>
    public SKSizeI NaturalSize => new(NaturalWidth, Rows * RowHeight + (int)HeadHeight);

    /// <summary>
    /// The names that a PNG shows with boxes, since no font on this machine has their letters. Known after drawing one.
    /// </summary>
    public List<string> Illegible { get; } = [];

    private int Columns => Panels.Count switch { 1 => 1, 2 or 4 => 2, 7 or 8 or > 9 => 4, _ => 3 };

    private int Rows => (Panels.Count + Columns - 1) / Columns;

    private int NaturalWidth => Columns switch { 1 => 760, 2 => 880, _ => 1020 };

    private int RowHeight => Columns switch { 1 => 420, 2 => 310, 3 => 280, _ => 230 } + (int)Panels.Max(panel => panel.HeadRoom);

    private float HeadHeight =>
        Edge + LineHeight * ((Title == "" ? 0 : 1) + (Note == "" ? 0 : 1) + KeyRows().Count) + (Keys.Count == 0 ? 0 : 4) + 6;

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

    private List<List<Key>> KeyRows()
    {
        List<List<Key>> rows = [];
        foreach (Key key in Keys)
        {
            if (rows.Count == 0 || rows[^1].Sum(earlier => earlier.Width) + key.Width > NaturalWidth - Edge)
                rows.Add([]);
            rows[^1].Add(key);
        }
        return rows;
    }

    private List<Caption> Draw(SKCanvas canvas, SKSize room)
    {
        using var white = new SKPaint { Color = SKColors.White };
        canvas.DrawRect(SKRect.Create(room), white);
        return [.. DrawHead(canvas, room.Width - 2 * Edge), .. DrawPanels(canvas, room)];
    }

    private List<Caption> DrawHead(SKCanvas canvas, float width)
    {
        var captions = new List<Caption>();
        float baseline = Edge - 4;
        if (Title != "")
            captions.Add(new Caption(Title, Edge, baseline += LineHeight, TitleSize).Within(width));
        if (Note != "")
            captions.Add(new Caption(Note, Edge, baseline += LineHeight, NoteSize) { Colour = Hues.Muted }.Within(width));
        foreach (List<Key> row in KeyRows())
        {
            baseline += LineHeight;
            float at = Edge;
            foreach (Key key in row)
            {
                captions.Add(key.Draw(canvas, at, baseline + 4));
                at += key.Width;
            }
        }
        return captions;
    }

    /// <summary>A colour scale that only the last panel has serves them all, and gets room of its own.</summary>
    private List<Caption> DrawPanels(SKCanvas canvas, SKSize room)
    {
        float height = MathF.Floor((room.Height - HeadHeight) / Rows);
        float scaleRoom = Panels[0].ScaleRoom(height) == 0 ? MathF.Ceiling(Panels[^1].ScaleRoom(height)) : 0;
        float width = MathF.Floor((room.Width - scaleRoom) / Columns);
        float left = MathF.Ceiling(Panels.Max(panel => panel.LeftMargin(height)));
        var captions = new List<Caption>();
        foreach ((int i, Panel panel) in Panels.Index())
        {
            var corner = new SKPoint(i % Columns * width, HeadHeight + i / Columns * height);
            var size = new SKSize(i == Panels.Count - 1 ? width + scaleRoom : width, height);
            captions.AddRange(panel.Draw(canvas, SKRect.Create(corner, size), left));
        }
        return captions;
    }
}
