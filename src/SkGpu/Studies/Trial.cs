using System.Diagnostics;
using System.Text.RegularExpressions;
using SkGpu.Planning;

namespace SkGpu.Studies;

/// <summary>
/// Tries a simulator one run at a time until a run has succeeded, so that a wrong command costs a few runs and not the pilot.
/// A simulator may also fail in a part of the region only, so each further try is made far from the earlier ones.
/// </summary>
internal sealed partial class Trial(IReadOnlyList<InputRange> region, IReadOnlyList<StudyRun> logged)
{
    private const int MostAlike = 4, MostTries = 10, Candidates = 256;

    // A wrong command fails soon. A simulator that takes hours must not leave the other processors idle for one whole run.
    private static readonly TimeSpan HeadStart = TimeSpan.FromSeconds(30);

    private readonly List<double[]> tried = [.. logged.Take(Candidates).Select(run => run.Inputs.ToArray())];
    private readonly List<string> failures = [];
    private readonly Stopwatch clock = new();
    private bool hasPassed = logged.Any(run => run.Response is not null);
    private int running;

    public bool HasFailed => !hasPassed && (failures.Count >= MostTries || FailuresAreAlike);

    public bool AllowsStart => hasPassed || (!HasFailed && (running == 0 || clock.Elapsed > HeadStart));

    private bool FailuresAreAlike => failures.Count >= MostAlike && failures.TakeLast(MostAlike).Distinct().Count() == 1;

    /// <summary>The same runs. While all fail, the order is chosen as they are taken.</summary>
    public IEnumerable<StudyRun> Order(IEnumerable<StudyRun> planned)
    {
        List<StudyRun> first = [.. planned.Take(Candidates)];
        while (first.Count > 0)
        {
            StudyRun next = hasPassed || tried.Count == 0 ? first[0] : Choose(first);
            first.Remove(next);
            yield return next;
        }
        foreach (StudyRun run in planned.Skip(Candidates))
            yield return run;
    }

    public void Started(StudyRun run)
    {
        if (running++ == 0)
            clock.Restart();
        if (!hasPassed)
            tried.Add([.. run.Inputs]);
    }

    public void Finished(StudyRun run)
    {
        running--;
        hasPassed |= run.Response is not null;

        // A message may quote the inputs or the seed.
        if (!hasPassed)
            failures.Add(Number().Replace(run.Failure ?? "", "#"));
    }

    /// <summary>The second try is the nearest to the middle, since a model often breaks down toward the bounds.</summary>
    private StudyRun Choose(List<StudyRun> candidates)
    {
        var neighbours = new Neighbours(region);
        double Distance(StudyRun run, IReadOnlyList<double[]> others) => neighbours.Nearest([.. run.Inputs], others).Distance;
        if (tried.Count > 1)
            return candidates.MaxBy(run => Distance(run, tried))!;
        double[] middle = [.. region.Select(range => range.Level(0, count: 1))];
        return candidates.OrderBy(run => Distance(run, tried) == 0).ThenBy(run => Distance(run, [middle])).First();
    }

    [GeneratedRegex(@"-?\d[\d.]*([eE][-+]?\d+)?")]
    private static partial Regex Number();
}
