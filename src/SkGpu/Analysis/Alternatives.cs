using SkGpu.Designs;

namespace SkGpu.Analysis;

/// <summary>Finds the best that can be done with another choice: another level of a category, or a count nearby.</summary>
internal static class Alternatives
{
    // A discrete number with more values than this is as good as continuous: its next value is no other choice.
    private const int MostChoices = 32;

    // Counts are tried up to so many values to each side. Only so many of all choices get a whole search.
    private const int Reach = 3, MostSearched = 12, MostListed = 512;

    /// <summary>Whether a planner would call them two settings, and not one setting tuned a little differently.</summary>
    public static bool DifferMaterially(IReadOnlyList<InputRange> ranges, double[] a, double[] b) => ranges
        .Where((range, input) => IsChoice(range) ? a[input] != b[input] : Screening.AreApart(range, a[input], b[input])).Any();

    public static IEnumerable<double[]> To(double[] best, FeasibleRegion region, Landscape landscape, Screening screening)
    {
        if (screening.IsComplete)
        {
            // Beside the next best, those that cost less and only just miss a limit.
            double cost = landscape.Assess([best])[0].Cost;
            bool IsDoubtful(Merit merit) => !merit.IsFeasible && merit.Cost < cost;
            bool Differs(double[] point) => DifferMaterially(region.Ranges, point, best);
            return screening.Points.Where(Differs).Take(MostListed)
                .Concat(screening.Points.Where((point, rank) => IsDoubtful(screening.Merits[rank]) && Differs(point))
                    .Take(MostListed));
        }

        var followed = new List<(double[] Point, LocalDescent Descent)>();
        foreach (int input in Enumerable.Range(0, best.Length).Where(input => IsChoice(region.Ranges[input])))
        {
            var descent = new LocalDescent(region, landscape, held: input);
            foreach (double value in OtherValues(region.Ranges[input], best[input]))
            {
                double[]?[] starts =
                    [region.With(best, input, value), Array.Find(screening.Points, point => point[input] == value)];
                if (starts.OfType<double[]>().Select(descent.Follow).ToArray() is [_, ..] ends)
                    followed.Add((landscape.Best(ends), descent));
            }
        }
        Merit[] merits = landscape.Assess([.. followed.Select(each => each.Point)]);
        return [.. followed.Zip(merits).OrderBy(pair => pair.Second.Rank)
            .Select((pair, rank) => rank < MostSearched ? pair.First.Descent.Roughly(pair.First.Point) : pair.First.Point)];
    }

    private static bool IsChoice(InputRange range) => range.Kind.IsCategory || range.ValueCount <= MostChoices;

    private static IEnumerable<double> OtherValues(InputRange range, double value)
    {
        int count = (int)range.ValueCount;
        double[] all = range.Choices.Count > 0 ? [.. range.Choices]
            : [.. Enumerable.Range(0, count).Select(step => range.Lower + step)];
        int place = Array.IndexOf(all, value);
        return all.Where((_, other) => other != place && (range.Kind.IsCategory || Math.Abs(other - place) <= Reach));
    }
}
