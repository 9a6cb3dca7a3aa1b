using SkGpu.Numerics;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>Picks a few members whose average has the mean and the MSE of many, so that predictions stay cheap.</summary>
internal static class Thinning
{
    // All members together may cost what one of this many design points does.
    private const int Budget = 400;

    private const int FewestMembers = 2, MostMembers = 12, Probes = 200, PicksPerMember = 3;

    // In the multiply-adds of an MSE: a correlation, each input's part in it, and a curved link's moments.
    private const double CorrelationCost = 40, InputCost = 12, LinkCost = 4000;

    public static int Affordable(DesignPoints design, bool hasLink)
    {
        double Cost(double count) => count * (count + CorrelationCost + InputCost * design.Box.Inputs);
        return Math.Clamp((int)(Cost(Budget) / (Cost(design.Count) + (hasLink ? LinkCost : 0))), FewestMembers, MostMembers);
    }

    /// <summary>A weight for each member, of which at most <paramref name="count"/> are not zero.</summary>
    public static double[] Weights(MemberSurface[] members, int count, DesignPoints design, long seed, RunContext context)
    {
        if (members.Length <= count)
            return Array.ConvertAll(members, member => member.Weight);
        (double[] Shift, double[] Second)[] moments = Moments(members, ProbePoints(design, seed), context);
        double[] picks = new double[members.Length], shifts = new double[Probes], seconds = new double[Probes];
        for (int made = 1; made <= PicksPerMember * count; made++)
        {
            double Loss(int member)
            {
                double sum = 0;
                for (int probe = 0; probe < Probes; probe++)
                {
                    double shift = (shifts[probe] + moments[member].Shift[probe]) / made;
                    double mse = (seconds[probe] + moments[member].Second[probe]) / made - shift * shift;
                    sum += shift * shift + Math.Pow(Math.Log(Math.Max(mse, 1e-12)), 2) / 4;
                }
                return sum;
            }
            bool hasRoom = picks.Count(times => times > 0) < count;
            int best = Enumerable.Range(0, members.Length).Where(member => hasRoom || picks[member] > 0).MinBy(Loss);
            picks[best]++;
            Vectors.AddScaled(shifts, 1, moments[best].Shift);
            Vectors.AddScaled(seconds, 1, moments[best].Second);
        }
        return Array.ConvertAll(picks, times => times / (PicksPerMember * count));
    }

    /// <summary>Each coordinate is that of some design point, so the probes lie as the design does.</summary>
    private static double[] ProbePoints(DesignPoints design, long seed)
    {
        var random = new RandomStream(seed, stream: 2);
        int inputs = design.Box.Inputs;

        // With one input those would be the design points themselves, so a probe lies between two.
        double Coordinate(int input) => design.Point(random.NextInt(design.Count))[input];
        double Between(int input) =>
            Coordinate(input) is var first ? first + random.NextDouble() * (Coordinate(input) - first) / 2 : 0;
        double[] probes = [.. Enumerable.Range(0, Probes * inputs).Select(at => Between(at % inputs))];

        // Nothing lies between levels, so a category's coordinates are all one design point's.
        foreach (int[] category in design.Box.Categories)
        {
            for (int probe = 0; probe < Probes; probe++)
            {
                design.Point(random.NextInt(design.Count)).Slice(category[0], category.Length)
                    .CopyTo(probes.AsSpan(probe * inputs + category[0]));
            }
        }
        return probes;
    }

    /// <summary>Each member's first two moments around the full average, in units of that one's error.</summary>
    private static (double[] Shift, double[] Second)[] Moments(MemberSurface[] members, double[] probes, RunContext context)
    {
        (double[] Mean, double[] Mse)[] each = Array.ConvertAll(members, member => member.Predict(probes, context));
        double[] mean = new double[Probes], mse = new double[Probes];
        double total = 0;
        foreach ((int i, MemberSurface member) in members.Index())
            AveragedSurface.Mix(member.Weight / (total += member.Weight), each[i].Mean, each[i].Mse, mean, mse);
        mse = Array.ConvertAll(mse, value => value + 1e-300);
        return Array.ConvertAll(each, own =>
        {
            double[] shift = [.. own.Mean.Select((value, probe) => (value - mean[probe]) / Math.Sqrt(mse[probe]))];
            return (shift, own.Mse.Select((value, probe) => value / mse[probe] + shift[probe] * shift[probe]).ToArray());
        });
    }
}
