using SkGpu.Kernels.Host;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>Correlated normal vectors.</summary>
internal static class GaussianDraws
{
    // A pivot below this share of its diagonal element is rounding error: that element depends on the earlier ones.
    private const double Dependent = 1e-12;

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

    /// <summary>Adds a draw from a small covariance matrix, which may be singular, to <paramref name="values"/>.</summary>
    /// <param name="covariance">Row after row.</param>
    /// <param name="factor">Multiplies the covariance.</param>
    /// <param name="values">One for each row.</param>
    /// <param name="random">Gives the normal numbers.</param>
    /// <param name="first">The first element's own change, if it is known. The others are then drawn given that.</param>
    public static void AddBlock(ReadOnlySpan<double> covariance, double factor, Span<double> values, RandomStream random,
        double? first = null)
    {
        int size = values.Length;
        Span<double> rest = size <= 8 ? stackalloc double[size * size] : new double[size * size];
        covariance.CopyTo(rest);
        for (int i = 0; i < size; i++)
        {
            double pivot = rest[i * size + i];
            bool isFree = pivot > Dependent * covariance[i * size + i];
            double change = i == 0 && first is { } known ? known : Math.Sqrt(factor * (isFree ? pivot : 0)) * random.NextNormal();
            values[i] += change;
            for (int later = i + 1; later < size && isFree; later++)
            {
                double regression = rest[later * size + i] / pivot;
                values[later] += regression * change;
                Vectors.AddScaled(rest.Slice(later * size, size), -regression, rest.Slice(i * size, size));
            }
        }
    }

    /// <summary>
    /// Adds independent noise to every design point's observations, from its block of <paramref name="blocks"/>.
    /// </summary>
    public static void AddNoise(double[] blocks, double factor, double[] observations, RandomStream random)
    {
        int size = blocks.Length / observations.Length;
        for (int first = 0; first < observations.Length; first += size)
            AddBlock(blocks.AsSpan(first * size, size * size), factor, observations.AsSpan(first, size), random);
    }
}
