using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// How the MSE's product is cut up. A <em>pass</em> of points goes through the whitening matrix together, one <em>patch</em> of
/// it at a time, which stays in the L2 cache.
/// </summary>
/// <param name="PassPoints">A whole number of pairs of blocks, since as floats a pair is one block.</param>
/// <param name="PatchRows">A whole number of panels.</param>
/// <param name="PatchColumns">A whole number of strips.</param>
/// <param name="StripColumns">So many columns of a block meet every panel of a patch before the next do.</param>
internal readonly record struct WhiteningBlocks(int PassPoints, int PatchRows, int PatchColumns, int StripColumns)
{
    private const int WideRows = 32, NarrowRows = 128;

    /// <summary>
    /// A 512-bit tile reads each value once, straight from the L2 cache. Narrower registers read it several times, so their strip
    /// stays in the L1 cache, and a taller patch shares the cost of bringing it there.
    /// </summary>
    public static WhiteningBlocks For(int designPoints, int bits, int cacheBytes)
    {
        // The least pass serves while its correlations stay in the cache beside a patch. Beyond, more points share each patch.
        bool isWide = bits == 512, staysInCache = 2L * Rows * designPoints * sizeof(double) <= (isWide ? 0.3 : 0.4) * cacheBytes;
        int passPoints = (staysInCache ? 2 : 16) * Rows;
        if (isWide)
        {
            int columns = WholePanels(cacheBytes / 4 / (WideRows * sizeof(double)));
            return new(passPoints, WideRows, columns, columns);
        }
        int strips = Math.Max(cacheBytes / 2 / (NarrowRows * NarrowDepth * sizeof(double)), 1);
        return new(passPoints, NarrowRows, strips * NarrowDepth, NarrowDepth);
    }
}
