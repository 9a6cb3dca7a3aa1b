using ILGPU;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One member of a mixture. All views but the weights and the rule hold lines of <see cref="PointStride"/> values.
/// </summary>
internal struct FinishArguments
{
    public ArrayView<double> Trend, TrendWeights, MeanSums, MseSums, Rule;

    /// <summary>The means and, if wanted, the MSEs of the members so far.</summary>
    public ArrayView<double> Results;

    public int PointStride, TrendCount, Segments, Blocks;

    /// <summary>1 or 0.</summary>
    public int IsMseWanted, IsFirst;

    public double Offset, Variance;

    /// <summary>Of the mean's sums: <see cref="RoundedDesign.Unit"/>, or 1.</summary>
    public double Unit;

    public LinkFunction Link;

    /// <summary>The member's part of the weight so far.</summary>
    public double Share;

    /// <summary>They hold the mean once the last member is in, and are infinite until then.</summary>
    public double Lower, Upper;
}

/// <summary>
/// Adds up a point's partial sums in a fixed order, which atomic additions would not keep. Then it applies the member's link, and
/// mixes the member in. One thread a point, in groups that divide a tile.
/// </summary>
/// <remarks>A device's min and max would hide the NaN of an overflow, so only finite numbers meet them.</remarks>
internal static class FinishKernel
{
    public static void Finish(int firstGroup, FinishArguments job)
    {
        int point = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX;
        double sum = 0, unexplained = 1;
        for (int segment = 0; segment < job.Segments; segment++)
            sum += job.Unit * job.MeanSums[segment * job.PointStride + point];
        for (int term = 0; term < job.TrendCount; term++)
            sum += job.TrendWeights[term] * job.Trend[term * job.PointStride + point];
        for (int block = 0; block < job.Blocks; block++)
            unexplained += job.MseSums[block * job.PointStride + point];

        if (DoubleBits.IsFinite(unexplained))
            unexplained = Math.Max(unexplained, 0);
        Scalar mean = new(job.Offset + sum), mse = new(job.Variance * unexplained);
        if (job.Link.Curve != LinkCurve.Straight)
        {
            if (DoubleBits.IsFinite(mean.Value + mse.Value))
                LinkMoments<Scalar, DeviceFunctions, ViewShape>.Predict(job.Link, new(job.Rule, 0), ref mean, ref mse);
            else
                mean = new(double.NaN);
        }
        Mix(job, point, mean.Value, mse.Value);
    }

    private static void Mix(FinishArguments job, int point, double mean, double mse)
    {
        if (job.IsFirst == 0)
        {
            double before = job.Results[point];
            if (job.IsMseWanted != 0)
                mse = Mixture.MixMse(job.Share, job.Results[job.PointStride + point], mse, mean - before);
            mean = Mixture.MixMean(job.Share, before, mean);
        }
        job.Results[point] = DoubleBits.IsFinite(mean) ? Math.Min(Math.Max(mean, job.Lower), job.Upper) : mean;
        if (job.IsMseWanted != 0)
            job.Results[job.PointStride + point] = mse;
    }
}
