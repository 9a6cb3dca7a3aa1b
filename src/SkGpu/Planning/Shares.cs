namespace SkGpu.Planning;

/// <summary>Divides a total among points that each have a least share.</summary>
internal static class Shares
{
    /// <summary>max(floor, s · weight), with the s at which they sum to the total. It minimises Σ weight²/share.</summary>
    public static double[] InProportion(double[] weights, int[] floors, int total)
    {
        if (!weights.Any(weight => weight > 0))
            weights = [.. weights.Select(_ => 1.0)];

        // As s grows, points leave their floors in this order.
        double spare = total - floors.Sum(), lifted = 0, scale = 0;
        foreach (int point in Enumerable.Range(0, floors.Length).OrderByDescending(point => weights[point] / floors[point]))
        {
            if (lifted > 0 && scale * weights[point] <= floors[point])
                break;
            (spare, lifted) = (spare + floors[point], lifted + weights[point]);
            scale = spare / lifted;
        }
        return [.. weights.Zip(floors, (weight, floor) => Math.Max(floor, scale * weight))];
    }

    /// <summary>Rounds each share, of at least 1, down or up. Those go up for which that lowers Σ share²/n most.</summary>
    public static int[] Round(double[] shares, int total)
    {
        int[] whole = Array.ConvertAll(shares, share => (int)share);
        int[] order = [.. Enumerable.Range(0, shares.Length).OrderByDescending(point =>
            shares[point] == whole[point] ? 0 : shares[point] * shares[point] / whole[point] / (whole[point] + 1.0))];
        foreach (int point in order.Take(total - whole.Sum()))
            whole[point]++;
        return whole;
    }
}
