using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Validation;

/// <summary>
/// Finds runs that miss what the other runs suggest by far more than any other does. They stay in the fit, since dropping the
/// extremes of skewed noise would bias its mean.
/// </summary>
internal static class Outliers
{
    // Outliers are at most one run in so many, and each misses by this many times as much as any ordinary run.
    private const int RunsPerOutlier = 20;
    private const double Gap = 5;

    // Among fewer runs, such a gap often comes by chance.
    private const int FewestRuns = 12;

    private const int MostNamed = 3;

    // The median of so many neighbours withstands two wild ones. In a larger design, few predictions feel a wild run.
    private const int Neighbours = 5, MostSearched = 2000;

    /// <param name="model">Gives the runs.</param>
    /// <param name="predicted">Each design point's mean from the others, if that is known.</param>
    public static ModelWarning? Warning(Metamodel model, double[]? predicted)
    {
        Observations data = model.Data;
        if (model.ChoseNoNoise || Find(model, predicted) is not [_, ..] found)
            return null;

        // Where runs pile up on a bound, the rare ones that leave it are the very thing that is modelled.
        if (LinkChoice.Bounds(new(data), model.Training.Options).Any(bound => bound.IsPiled))
            return null;
        string named = string.Join("; ", found.Take(MostNamed).Select(run => Describe(data, run)));
        return new(WarningKind.Outlier, found.Length == 1
            ? $"One run is far out of line with the rest: {named}. It stays in the fit, and may distort it. " +
                "If it is a mistake or the mark of a failed run, remove it; if not, add runs there."
            : Invariant($"{found.Length:N0} runs are far out of line with the rest") +
                $"{(found.Length > MostNamed ? ", among them" : "")}: {named}. They stay in the fit, and may distort it. " +
                "If they are mistakes or the marks of failed runs, remove them; if not, add runs there.");
    }

    /// <summary>
    /// A wild run can drag the predictions of its neighbours so far that they seem to miss too. Medians of nearby points then
    /// find it, provided that the model did not foresee it either.
    /// </summary>
    private static Run[] Find(Metamodel model, double[]? predicted)
    {
        Observations data = model.Data;
        Run[] found = Find(data, predicted);
        if (found.Length > 0 || predicted is null || data.Count is <= Neighbours or > MostSearched)
            return found;
        return Array.FindAll(Find(data, NearbyMedians(model.Training.Data, model.InCoordinates.DataBox)),
            run => Math.Abs(run.Value - predicted[run.Point]) > 0.8 * run.Miss);
    }

    /// <summary>For each design point, the median of the means at the nearest other ones.</summary>
    private static double[] NearbyMedians(Observations data, InputBox box)
    {
        double[][] points = Array.ConvertAll(data.Points, point => box.ToUnit(point.Inputs));
        double Median(int point)
        {
            IEnumerable<int> nearest = Enumerable.Range(0, points.Length).Where(other => other != point)
                .OrderBy(other => MathNet.Numerics.Distance.SSD(points[point], points[other])).Take(Neighbours);
            return Vectors.Quantile([.. nearest.Select(other => data.Points[other].Summary.Mean)], 0.5);
        }
        return [.. data.Points.Select((point, i) => HasOwnCentre(point) ? double.NaN : Median(i))];
    }

    private static bool HasOwnCentre(PointRuns point) => point.Values is { Length: >= 3 };

    /// <summary>The farthest comes first.</summary>
    private static Run[] Find(Observations data, double[]? predicted)
    {
        double[] centres = [.. data.Points.Select((point, i) => HasOwnCentre(point)
            ? Vectors.Quantile(point.Values!, 0.5)
            : predicted?[i] ?? double.NaN)];
        IEnumerable<Run> runs = Replicates.RunsOf(data).Select(run => new Run(run.Point, run.Value, centres[run.Point]))
            .Where(run => double.IsFinite(run.Centre));
        double[] misses = [.. runs.Select(run => run.Miss)];
        if (misses.Length < FewestRuns)
            return [];
        Array.Sort(misses);

        // Where all other runs agree exactly, only the surface itself gives a scale.
        double span = centres.Where(double.IsFinite).Max() - centres.Where(double.IsFinite).Min();
        double Ordinary(int count) => misses[^(count + 1)] is > 0 and var miss ? miss : span;
        int outliers = Enumerable.Range(1, Math.Max(1, misses.Length / RunsPerOutlier))
            .LastOrDefault(count => misses[^count] > Gap * Ordinary(count));
        if (outliers == 0)
            return [];
        double least = misses[^outliers];
        Run[] suspects = [.. runs.Where(run => run.Miss >= least).OrderByDescending(run => run.Miss)];
        return BeyondProportion(suspects, runs.Where(run => run.Miss < least));
    }

    /// <summary>Noise often grows with the response, so a run that is no unusual multiple of its centre is in line.</summary>
    private static Run[] BeyondProportion(Run[] suspects, IEnumerable<Run> ordinary)
    {
        double[] ratios = [.. ordinary.Select(run => run.LogRatio).Where(double.IsFinite)];
        double usual = ratios.Length == 0 ? 0 : Vectors.Quantile(ratios, 0.9);
        return Array.FindAll(suspects, run => !(run.LogRatio <= 3 * usual));
    }

    private static string Describe(Observations data, Run run)
    {
        PointRuns point = data.Points[run.Point];
        string place = data.PlaceOfRun?.Invoke(point.Inputs, run.Value) is { } known ? $" ({known})" : "";
        return Invariant(
            $"'{data.ResponseName}' is {run.Value} at {data.Describe(point.Inputs)}{place}, ") +
            $"where the others suggest {Readable.Number(run.Centre)}";
    }

    /// <param name="Point">Its design point.</param>
    /// <param name="Value">Its response.</param>
    /// <param name="Centre">Its point's median, or with under three runs there, the prediction from the other points.</param>
    private readonly record struct Run(int Point, double Value, double Centre)
    {
        public double Miss => Math.Abs(Value - Centre);

        /// <summary>NaN where the signs differ.</summary>
        public double LogRatio => Math.Abs(Math.Log(Value / Centre));
    }
}
