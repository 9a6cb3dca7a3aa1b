using System.Runtime.CompilerServices;
using SkGpu.Gradients;
using SkGpu.Kernels.Structured;

namespace SkGpu.Solvers;

/// <summary>
/// The noise N on a lattice, and the nearest separable noise: <see cref="Level"/> · N₁ ⊗ … ⊗ N_d. On an axis with steps, each
/// level's N_r has an error in the value, which both entries share, and an independent one in the rise over the step.
/// </summary>
internal sealed class LatticeNoise
{
    // A wider range within one axis would cost its eigenvalues their precision.
    private const double SmallestWeight = 1e-6, SmallestRise = 1e-4, LargestRise = 1e2;

    private readonly ObservationBlocks blocks;
    private readonly int[] counts;
    private readonly double[][] weights;
    private readonly double[] rises;

    // An observation's place in a tensor is its design point's start plus its own offset.
    private readonly int[] starts, offsets, pairStarts, pairOffsets;

    public LatticeNoise(ObservationBlocks blocks, DesignLevels levels)
    {
        (this.blocks, counts) = (blocks, [.. levels.Units.Select(units => units.Length)]);
        int size = blocks.Size, points = levels.Indices[0].Length;
        double Element(int point, int a, int b) => blocks.Noise[(point * size + a) * size + b];
        double[] variances = [.. Enumerable.Range(0, points).Select(point => Element(point, 0, 0))];
        Level = variances.Average();
        weights = [.. levels.Indices.Select((indices, input) =>
        {
            var sums = new double[counts[input]];
            for (int point = 0; point < points; point++)
                sums[indices[point]] += variances[point];
            return Array.ConvertAll(sums, sum => Level > 0 ? Math.Max(sum * sums.Length / points / Level, SmallestWeight) : 1);
        })];
        rises = [.. counts.Select((_, input) => blocks.Kinds(input) == 1 || Level == 0 ? 1 : Math.Clamp(
            Enumerable.Range(0, points).Average(point => blocks.RiseVariance(point, input)) / Level, SmallestRise, LargestRise))];
        Separable = [.. Kronecker.Outer(weights).Select(weight => weight * Level)];
        IsSeparable = blocks.Noise.All(value => value == 0) ||
            (size == 1 && variances.Zip(Separable).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-10 * pair.First));
        IsUniform = weights.All(axis => axis.All(weight => Math.Abs(weight - 1) < 1e-10)) && size == 1;

        Sizes = [.. counts.Select((count, input) => count * blocks.Kinds(input))];
        PairSizes = [.. counts.Select((count, input) => count * (2 * blocks.Kinds(input) - 1))];
        ((starts, offsets), (pairStarts, pairOffsets)) = (Places(levels, Sizes), Places(levels, PairSizes));
        Pairs = new double[PairSizes.Aggregate((a, b) => checked(a * b))];
        for (int at = 0; at < blocks.Noise.Length; at++)
            Pairs[PairPlace(at)] += blocks.Noise[at];
    }

    /// <summary>The number of entries on each axis.</summary>
    public int[] Sizes { get; }

    /// <summary>The number of unordered pairs of entries that share a level, on each axis.</summary>
    public int[] PairSizes { get; }

    /// <summary>N as a tensor over those pairs. Elements that fall on one place are added.</summary>
    public double[] Pairs { get; }

    /// <summary>The average variance of a response.</summary>
    public double Level { get; }

    /// <summary>Each response's variance under the separable noise.</summary>
    public double[] Separable { get; }

    /// <summary>Whether N is the separable noise.</summary>
    public bool IsSeparable { get; }

    /// <summary>Whether every N_r is the identity.</summary>
    public bool IsUniform { get; }

    /// <summary>An observation's place in a tensor of entries.</summary>
    public int Place(int observation) => starts[observation / blocks.Size] + offsets[observation % blocks.Size];

    /// <summary>The place, in a tensor of pairs, of an element of the design points' blocks.</summary>
    public int PairPlace(int element)
    {
        (int observation, int other) = Math.DivRem(element, blocks.Size);
        return pairStarts[observation / blocks.Size] + pairOffsets[observation % blocks.Size] + pairOffsets[other];
    }

    /// <summary>The lower-triangular C with C N_r Cᵀ = I.</summary>
    public double[] Whitener(int input)
    {
        int size = Sizes[input], kinds = blocks.Kinds(input);
        var matrix = new double[size * size];
        for (int entry = 0; entry < size; entry++)
        {
            bool isRise = entry % kinds == 1;
            matrix[entry * size + entry] = 1 / Math.Sqrt(weights[input][entry / kinds] * (isRise ? rises[input] : 1));
            if (isRise)
                matrix[entry * size + entry - 1] = -matrix[entry * size + entry];
        }
        return matrix;
    }

    /// <summary>Replaces a tensor x by (ratio·N + jitter·I)x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(double ratio, double jitter, Span<Batch> tensor)
    {
        int size = blocks.Size;
        Span<Batch> values = stackalloc Batch[size];
        for (int point = 0; point < starts.Length; point++)
        {
            Span<Batch> own = tensor[starts[point]..];
            for (int a = 0; a < size; a++)
                values[a] = own[offsets[a]];
            for (int a = 0; a < size; a++)
            {
                ReadOnlySpan<double> row = blocks.Noise.AsSpan((point * size + a) * size, size);
                own[offsets[a]] = Batch.Fma(ratio, size == 1 ? row[0] * values[0] : Batch.Dot(row, values), jitter * values[a]);
            }
        }
    }

    private (int[] Starts, int[] Offsets) Places(DesignLevels levels, int[] sizes)
    {
        int[] first = new int[levels.Indices[0].Length], within = new int[blocks.Size];
        for (int input = 0; input < sizes.Length; input++)
        {
            for (int point = 0; point < first.Length; point++)
                first[point] = first[point] * sizes[input] + levels.Indices[input][point] * (sizes[input] / counts[input]);
            for (int a = 0; a < within.Length; a++)
                within[a] = within[a] * sizes[input] + blocks.Kind(a, input);
        }
        return (first, within);
    }
}
