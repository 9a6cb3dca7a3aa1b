using SkGpu.Kernels.Host;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

internal static class GaussianDraws
{
    /// <summary>
    /// deviation · L·ξ, for the first <paramref name="count"/> rows of a Cholesky factor and standard normal ξ.
    /// </summary>
    public static double[] Draw(PanelMatrix lower, int count, double deviation, RandomStream random)
    {
        double[] normals = new double[count], row = new double[count], draw = new double[count];
        for (int i = 0; i < count; i++)
        {
            normals[i] = random.NextNormal();
            lower.CopyRow(i, row);
            draw[i] = deviation * Vectors.Dot(row.AsSpan(0, i + 1), normals);
        }
        return draw;
    }
}
