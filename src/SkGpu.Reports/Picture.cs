using SkGpu.Reports.Drawing;
using SkGpu.Reports.Pictures;
using SkiaSharp;

namespace SkGpu.Reports;

internal enum PictureKind { Slice, Mean, Error, Noise, Residuals, Sensitivity, Likelihood }

/// <summary>How a picture is saved.</summary>
/// <param name="IsSvg">Otherwise it is a PNG.</param>
/// <param name="Size">In pixels. By default it follows from the panels.</param>
/// <param name="Title">In place of the picture's own.</param>
internal sealed record PictureFormat(bool IsSvg, (int Width, int Height)? Size = null, string? Title = null);

/// <summary>A finished picture. No drawing type shows here, so that a caller loads none until it draws.</summary>
internal sealed record Picture(byte[] Bytes, string Title, IReadOnlyList<string> Warnings)
{
    /// <param name="view">The model.</param>
    /// <param name="kind">What to draw.</param>
    /// <param name="format">How to save it.</param>
    /// <param name="showsRuns">For a slice: adds the band that should hold single replications.</param>
    public static Picture Of(Viewpoint view, PictureKind kind, PictureFormat format, bool showsRuns = false)
    {
        IEnumerable<ModelWarning> warnings = [];
        Figure Sensitivity()
        {
            SensitivityResult result = view.Sensitivity();
            warnings = result.Warnings;
            return Effects.Draw(view, result);
        }
        Picture picture = Render(format, () => kind switch
        {
            PictureKind.Slice => Slices.OfMean(view, showsRuns),
            PictureKind.Mean or PictureKind.Error => Contours.Draw(view, ofError: kind == PictureKind.Error),
            PictureKind.Noise => Slices.OfNoise(view),
            PictureKind.Residuals => Residuals.Draw(view, view.Model.LeaveOneOut()),
            PictureKind.Sensitivity => Sensitivity(),
            _ => Likelihoods.Draw([LikelihoodTable.Around(view)], null),
        });
        IEnumerable<string> doubts = warnings.Concat(view.Tally.Warnings).Select(warning => warning.Message);
        return picture with { Warnings = [.. doubts, .. picture.Warnings] };
    }

    public static Picture Of(IReadOnlyList<LikelihoodTable> sweeps, int[]? axes, PictureFormat format) =>
        Render(format, () => Likelihoods.Draw(sweeps, axes));

    public static Picture Of(TradeOff front, PictureFormat format) => Render(format, () => new Fronts(front).Draw());

    public static Picture Of(string response, PropagationOptions options, PropagationResult result, PictureFormat format) =>
        Render(format, () => Outcomes.Draw(response, options, result));

    public static Picture Render(PictureFormat format, Func<Figure> draw)
    {
        try
        {
            using Figure drawn = draw();
            Figure figure = drawn with { Title = format.Title ?? drawn.Title };
            SKSizeI? size = format.Size is (int width, int height) ? new(width, height) : null;
            byte[] bytes = format.IsSvg ? figure.ToSvg(size) : figure.ToPng(size);
            return new(bytes, drawn.Title, figure.Illegible.Count == 0 ? [] :
                [$"No font on this machine has all the letters of '{figure.Illegible.MinBy(text => text.Length)}'. " +
                    "Write an SVG, or use --label."]);
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException &&
            error.GetBaseException() is DllNotFoundException)
        {
            throw new IOException(
                "Pictures need the Skia library, which this installation lacks for this kind of processor and system.", error);
        }
    }
}
