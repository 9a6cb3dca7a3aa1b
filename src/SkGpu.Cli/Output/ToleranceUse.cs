using System.Text.Json;
using SkGpu.Numerics;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>Gives a job's models their --tolerance, and tells what came of it.</summary>
/// <param name="tolerance">Null where it is not given.</param>
internal sealed class ToleranceUse(double? tolerance)
{
    // A job of so many operations takes seconds, and one of fewer points would not repay a table.
    private const double LongJob = 2e11, ManyPoints = 1e5;

    private KrigingModel[] models = [];

    private ToleranceReport[] Reports => [.. models.Select(model => model.ToleranceReport).OfType<ToleranceReport>()];

    /// <summary>An error that passed the tolerance was mended in its own batch, but others may have gone out before it.</summary>
    public IEnumerable<string> Warnings => Reports.Where(report => report.LargestError > report.Tolerance).Select(report =>
        $"A check found an error of {Readable.Number(report.LargestError, 2)}, above the tolerance. " +
        "Later points were computed more finely, and " +
        "some earlier ones may be as far off. Run again with a smaller --tolerance, or with none.");

    /// <param name="exact">The job's models.</param>
    /// <param name="points">How many each will predict, or 0 if that is not known.</param>
    public KrigingModel[] Apply(KrigingModel[] exact, long points = 0) =>
        tolerance is { } given ? models = Array.ConvertAll(exact, model => model.WithTolerance(given, points)) : exact;

    /// <summary>For a long, exact job that a tolerance would speed up; else null.</summary>
    public string? Hint(KrigingModel[] exact, long points, bool withMse)
    {
        if (tolerance is not null || points < ManyPoints)
            return null;
        double operations = exact.Select(model => model.Metamodel.Exact).Where(surface => surface.IsContinuous)
            .Sum(surface => points * surface.Operations(withMse));
        return operations > LongJob
            ? "hint: --tolerance 0.02 can make this job much faster. It keeps each result within 2% of its standard error."
            : null;
    }

    public string? Describe() => Total() switch
    {
        null => null,
        { Interpolated: 0, InSinglePrecision: 0 } all =>
            $"Tolerance {all.Tolerance}: all points are exact, since no faster method would have kept it and repaid its cost.",
        var all =>
            $"Tolerance {all.Tolerance}: of {Text.Count(all.Points, "prediction")}, {all.Interpolated:N0} were interpolated and " +
            $"{all.InSinglePrecision:N0} in single precision. The largest error in {all.Checked:N0} checks " +
            $"was {Readable.Number(all.LargestError, 2)}.",
    };

    public void Write(Utf8JsonWriter json)
    {
        if (Total() is not { } all)
            return;
        json.WriteObject("tolerance", () =>
        {
            json.WriteNumber("value", all.Tolerance);
            json.WriteNumber("predictions", all.Points);
            json.WriteNumber("interpolated", all.Interpolated);
            json.WriteNumber("singlePrecision", all.InSinglePrecision);
            json.WriteNumber("checked", all.Checked);
            json.WriteNumber("largestError", Math.Min(all.LargestError, double.MaxValue));
        });
    }

    /// <summary>Over all the job's models. Null where none has a tolerance.</summary>
    private ToleranceReport? Total() => Reports is not [{ } first, ..] reports ? null : first with
    {
        Points = reports.Sum(report => report.Points),
        Interpolated = reports.Sum(report => report.Interpolated),
        InSinglePrecision = reports.Sum(report => report.InSinglePrecision),
        Checked = reports.Sum(report => report.Checked),
        LargestError = reports.Max(report => report.LargestError),
    };
}
