using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Studies;

/// <summary>Gives a round's runs their seeds.</summary>
internal static class RunSeeds
{
    /// <summary>
    /// Scrambles the run numbers, one to one, within the positive 31-bit integers. Every language takes those as seeds,
    /// and a weak generator would give similar streams for consecutive ones.
    /// </summary>
    public static int Of(long studySeed, int number)
    {
        var keys = new RandomStream(studySeed, stream: -1);
        Span<uint> steps = [(uint)keys.NextBits(), (uint)keys.NextBits(), (uint)keys.NextBits()];
        uint seed = (uint)number;
        do
        {
            foreach (uint step in steps)
            {
                seed = ((seed + step) * 0x2C1B3C6D) & int.MaxValue;
                seed ^= seed >> 15;
            }
        }
        while (seed == 0);
        return (int)seed;
    }

    /// <summary>
    /// For common random numbers: each run gets the first seed of the study's one sequence that its setting has not had.
    /// </summary>
    public static IEnumerable<StudyRun> Shared(IEnumerable<StudyRun> planned, StudyRun[] earlier, long studySeed)
    {
        ILookup<double[], int> used = earlier.ToLookup(run => run.Inputs.ToArray(), run => run.Seed, InputsComparer.Instance);
        var settings = new Dictionary<double[], (HashSet<int> Used, int Replication)>(InputsComparer.Instance);
        foreach (StudyRun run in planned)
        {
            double[] setting = [.. run.Inputs];
            (HashSet<int> seeds, int replication) =
                settings.TryGetValue(setting, out var known) ? known : ([.. used[setting]], 0);
            int seed;
            do
                seed = Of(studySeed, ++replication);
            while (seeds.Contains(seed));
            settings[setting] = (seeds, replication);
            yield return run with { Seed = seed };
        }
    }
}
