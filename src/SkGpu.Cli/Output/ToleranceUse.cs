using System.Text.Json;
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
        $"A check found an error of {report.LargestError:g2}, above the tolerance. Later points were computed more finely, and " +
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

    public string? Describe()
    {
        if (Reports is not [{ } first, ..] reports)
            return null;
        long points = reports.Sum(report => report.Points), interpolated = reports.Sum(report => report.Interpolated);
        long single = reports.Sum(report => report.InSinglePrecision);
        return interpolated + single == 0
            ? $"Tolerance {first.Tolerance}: all points are exact, since no faster method would have kept it and repaid its cost."
            : $"Tolerance {first.Tolerance}: of {Text.Count(points, "prediction")}, {interpolated:N0} were interpolated and " +
                $"{single:N0} in single precision. The largest error in {reports.Sum(report => report.Checked):N0} checks " +
                $"was {reports.Max(report => report.LargestError):g2}.";
    }

    public void Write(Utf8JsonWriter json)
    {
        if (Reports is not [{ } first, ..] reports)
            return;
        json.WriteObject("tolerance", () =>
        {
            json.WriteNumber("value", first.Tolerance);
            json.WriteNumber("predictions", reports.Sum(report => report.Points));
            json.WriteNumber("interpolated", reports.Sum(report => report.Interpolated));
            json.WriteNumber("singlePrecision", reports.Sum(report => report.InSinglePrecision));
            json.WriteNumber("checked", reports.Sum(report => report.Checked));
            json.WriteNumber("largestError", Math.Min(reports.Max(report => report.LargestError), double.MaxValue));
        });
    }
}
