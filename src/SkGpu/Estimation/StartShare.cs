namespace SkGpu.Estimation;

/// <summary>One of <paramref name="Count"/> shares of a fit's starts, where several machines climb them. The default is all.</summary>
internal readonly record struct StartShare(int Index, int Count)
{
    /// <summary>Deals the ranked starts out in turn. With more shares than starts, some get the same one, so that none is empty.</summary>
    public double[][] Of(double[][] starts)
    {
        int hands = Math.Max(Math.Min(Count, starts.Length), 1), hand = Index % hands;
        return [.. starts.Where((_, rank) => rank % hands == hand)];
    }
}
