namespace SkGpu;

/// <summary>One share of a fit's starts, where several machines climb them. The default is all.</summary>
internal readonly record struct StartShare(int Index, int Count)
{
    /// <summary>
    /// A run of consecutive candidates, since a run of a Sobol' sequence is evenly spread and every Nth point of one is not.
    /// With more shares than candidates, some get the same one, so that none is empty.
    /// </summary>
    public double[][] Screened(double[][] candidates)
    {
        long length = candidates.Length, shares = Math.Max(Count, 1);
        int first = (int)(length * Index / shares), end = (int)(length * (Index + 1) / shares);
        return candidates[first..Math.Max(end, first + 1)];
    }

    /// <summary>
    /// How many of its candidates this share climbs. The best of all are not spread evenly among the shares, so each adds
    /// about one standard deviation to its even part, which leaves few of them unclimbed.
    /// </summary>
    public int Climbed(int starts)
    {
        double even = (double)starts / Math.Max(Count, 1);
        return Math.Clamp((int)(even + Math.Sqrt(even)), 1, starts);
    }
}
