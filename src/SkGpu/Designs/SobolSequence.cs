using System.Numerics;
using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// A Sobol' sequence in the open unit cube, with Matoušek's linear scramble and a digital shift. Each point is uniform,
/// so a mean over points is unbiased, and independent scrambles give its standard error. Thread-safe once made.
/// </summary>
internal sealed class SobolSequence
{
    // Room for two samples of the most inputs that a model takes, as Sobol' indices need.
    public const int MostDimensions = 2048;

    private const int Digits = SobolDirections.Digits;

    // By digit of the index, then by axis.
    private readonly ulong[] directions;
    private readonly ulong[] shifts;

    /// <summary>Draws the scramble from <paramref name="random"/>.</summary>
    public SobolSequence(int dimensions, RandomStream random)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimensions, MostDimensions);
        directions = new ulong[Digits * dimensions];
        shifts = new ulong[dimensions];
        for (int axis = 0; axis < dimensions; axis++)
        {
            uint[] plain = SobolDirections.Of(axis);
            shifts[axis] = random.NextBits();
            for (int digit = 0; digit < Digits; digit++)
            {
                // A column of a unit lower-triangular matrix: each digit of a coordinate flips a random set of the later ones.
                ulong column = (random.NextBits() | (1UL << 63)) >> digit;
                for (int k = 0; k < Digits; k++)
                {
                    if ((plain[k] << digit) >> (Digits - 1) != 0)
                        directions[k * dimensions + axis] ^= column;
                }
            }
        }
    }

    public int Dimensions => shifts.Length;

    /// <summary>Writes the point at this index. The first 2^m points put one in each of 2^m equal slices of every axis.</summary>
    public void Fill(int index, Span<double> point)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfNotEqual(point.Length, Dimensions);
        for (int axis = 0; axis < point.Length; axis++)
        {
            ulong bits = shifts[axis];
            for (int rest = index; rest != 0; rest &= rest - 1)
                bits ^= directions[BitOperations.TrailingZeroCount(rest) * point.Length + axis];
            point[axis] = ((long)(bits >> 12) + 0.5) / (1L << 52);
        }
    }

    public double[][] First(int count)
    {
        var points = new double[count][];
        for (int index = 0; index < count; index++)
            Fill(index, points[index] = new double[Dimensions]);
        return points;
    }
}
