using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>All views but the weights hold lines of <see cref="PointStride"/> values.</summary>
internal struct FinishArguments
{
    public ArrayView<double> Trend, TrendWeights, MeanSums, MseSums;

    /// <summary>Receives the means and, where there are blocks, the MSEs.</summary>
    public ArrayView<double> Results;

    public int PointStride, TrendCount, Segments, Blocks;

    public double Offset, Variance;
}

/// <summary>
/// Adds up a point's partial sums in a fixed order, which atomic additions would not keep. One thread a point, in groups that
/// divide a tile.
/// </summary>
internal static class FinishKernel
{
    public static void Finish(int firstGroup, FinishArguments job)
    {
        int point = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX;
        double mean = 0, unexplained = 1;
        for (int segment = 0; segment < job.Segments; segment++)
            mean += job.MeanSums[segment * job.PointStride + point];
        for (int term = 0; term < job.TrendCount; term++)
            mean += job.TrendWeights[term] * job.Trend[term * job.PointStride + point];
        job.Results[point] = job.Offset + mean;

        for (int block = 0; block < job.Blocks; block++)
            unexplained += job.MseSums[block * job.PointStride + point];

        // A device's max would turn the NaN of an overflow into zero, and hide it.
        if (job.Blocks > 0)
            job.Results[job.PointStride + point] = unexplained < 0 ? 0 : job.Variance * unexplained;
    }
}
