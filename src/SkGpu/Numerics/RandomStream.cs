using System.Numerics;
using System.Runtime.CompilerServices;

namespace SkGpu.Numerics;

/// <summary>
/// A seeded generator, Blackman and Vigna's xoshiro256**. Unlike <see cref="Random"/>, its sequence is the same in every
/// version of .NET; normal and exponential draws follow the platform's logarithm in their last bit. Not thread-safe:
/// give each task a stream number of its own.
/// </summary>
internal sealed class RandomStream
{
    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;
    private const double Spacing = 1.0 / (1L << 53);

    private ulong s0, s1, s2, s3;
    private double spareNormal = double.NaN;

    /// <summary>Different pairs of seed and stream number give unrelated sequences, also when they are consecutive.</summary>
    public RandomStream(long seed, long stream = 0)
    {
        // The first two words determine the pair, and the third is not zero when the first is.
        ulong key = Mix((ulong)seed);
        s1 = Mix(key + Mix(Mix((ulong)stream)));
        s0 = Mix(key + s1);
        s2 = Mix(s0);
        s3 = Mix(s1);
    }

    /// <summary>64 random bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong a = s0, b = s1, c = s2 ^ a, d = s3 ^ b;
        s0 = a ^ d;
        s1 = b ^ c;
        s2 = c ^ (b << 17);
        s3 = BitOperations.RotateLeft(d, 45);
        return BitOperations.RotateLeft(b * 5, 7) * 9;
    }

    /// <summary>Uniform on [0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextDouble() => (long)(NextBits() >> 11) * Spacing;

    /// <summary>Uniform on 0, 1, …, <paramref name="count"/> − 1, with a bias below 2⁻³².</summary>
    public int NextInt(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return (int)Math.BigMul(NextBits(), (ulong)count, out _);
    }

    /// <summary>Exponential with mean 1, positive and finite. One draw by inversion, which keeps paired runs in step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextExponential() => -Math.Log((long)((NextBits() >> 11) | 1) * Spacing);

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    public double NextNormal()
    {
        if (!double.IsNaN(spareNormal))
        {
            double spare = spareNormal;
            spareNormal = double.NaN;
            return spare;
        }
        while (true)
        {
            double u = 2 * NextDouble() - 1, v = 2 * NextDouble() - 1, square = u * u + v * v;
            if (square is > 0 and < 1)
            {
                double scale = Math.Sqrt(-2 * Math.Log(square) / square);
                spareNormal = v * scale;
                return u * scale;
            }
        }
    }

    /// <summary>Puts the items in a uniformly random order.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int j = NextInt(i + 1);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    /// <summary>The numbers below <paramref name="count"/>, in a uniformly random order.</summary>
    public int[] Permutation(int count)
    {
        int[] order = [.. Enumerable.Range(0, count)];
        Shuffle<int>(order);
        return order;
    }

    /// <summary>One step of SplitMix64: a one-to-one map in which each bit of the result depends on every bit given.</summary>
    internal static ulong Mix(ulong value)
    {
        value += GoldenRatio;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
