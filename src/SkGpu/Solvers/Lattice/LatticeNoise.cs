using System.Runtime.CompilerServices;
using SkGpu.Kernels.Structured;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The noise N on a lattice, and the nearest separable noise: <see cref="Level"/> · N₁ ⊗ … ⊗ N_d. On an axis with steps, each
/// level's N_r has an error in the value, which both entries share, and an independent one in the rise over the step.
/// </summary>
internal sealed class LatticeNoise
{
    // A wider range within one axis would cost its eigenvalues their precision.
    private const double SmallestWeight = 1e-6, SmallestRise = 1e-4, LargestRise = 1e2;

    private readonly ObservationPattern pattern;
    private readonly double[] blocks;
    private readonly int[] counts;
    private readonly double[][] weights;
    private readonly double[] rises;

    // An observation's place in a tensor is its design point's start plus its own offset.
    private readonly int[] starts, offsets, pairStarts, pairOffsets;

    public LatticeNoise(Problem problem)
    {
        (pattern, blocks) = (problem.Pattern, problem.NoiseBlocks);
        DesignLevels levels = problem.Design.Levels;
        counts = Array.ConvertAll(levels.Units, units => units.Length);
        int size = pattern.Size;
        double[] variances = [.. Enumerable.Range(0, problem.Design.Count).Select(point => blocks[point * size * size])];
        Level = variances.Average();
        weights = [.. levels.Indices.Select((indices, input) => LevelWeights(variances, indices, counts[input]))];
        rises = [.. counts.Select((_, input) => RelativeRise(input, variances.Length))];
        Separable = [.. Kronecker.Outer(weights).Select(weight => weight * Level)];
        bool IsAsSeparable(int point) => Math.Abs(variances[point] - Separable[point]) <= 1e-10 * variances[point];
        IsSeparable = blocks.All(value => value == 0) || (size == 1 && Enumerable.Range(0, variances.Length).All(IsAsSeparable));
        IsUniform = size == 1 && weights.All(axis => axis.All(weight => Math.Abs(weight - 1) < 1e-10));

        Sizes = [.. counts.Select((count, input) => count * pattern.Kinds(input))];
        PairSizes = [.. counts.Select((count, input) => count * (2 * pattern.Kinds(input) - 1))];
        (starts, offsets) = Places(levels, Sizes);
        (pairStarts, pairOffsets) = Places(levels, PairSizes);
        Pairs = new double[PairSizes.Aggregate((a, b) => checked(a * b))];
        for (int at = 0; at < blocks.Length; at++)
            Pairs[PairPlace(at)] += blocks[at];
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
    public int Place(int observation) => starts[observation / pattern.Size] + offsets[observation % pattern.Size];

    /// <summary>The place, in a tensor of pairs, of an element of the design points' blocks.</summary>
    public int PairPlace(int element)
    {
        (int observation, int other) = Math.DivRem(element, pattern.Size);
        return pairStarts[observation / pattern.Size] + pairOffsets[observation % pattern.Size] + pairOffsets[other];
    }

    /// <summary>The lower-triangular C with C N_r Cᵀ = I.</summary>
    public double[] Whitener(int input)
    {
        int size = Sizes[input], kinds = pattern.Kinds(input);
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
        int size = pattern.Size;
        Span<Batch> values = stackalloc Batch[size];
        for (int point = 0; point < starts.Length; point++)
        {
            Span<Batch> own = tensor[starts[point]..];
            for (int a = 0; a < size; a++)
                values[a] = own[offsets[a]];
            for (int a = 0; a < size; a++)
            {
                ReadOnlySpan<double> row = blocks.AsSpan((point * size + a) * size, size);
                own[offsets[a]] = Batch.Fma(ratio, size == 1 ? row[0] * values[0] : Batch.Dot(row, values), jitter * values[a]);
            }
        }
    }

    /// <summary>The average variance at each of an input's levels, over that at all.</summary>
    private double[] LevelWeights(double[] variances, int[] levelOf, int levels)
    {
        var sums = new double[levels];
        for (int point = 0; point < variances.Length; point++)
            sums[levelOf[point]] += variances[point];
        return Array.ConvertAll(sums, sum => Level > 0 ? Math.Max(sum * levels / variances.Length / Level, SmallestWeight) : 1);
    }

    /// <summary>The average variance of the rise over an input's step, over that of a response.</summary>
    private double RelativeRise(int input, int points)
    {
        if (pattern.Kinds(input) == 1 || Level == 0)
            return 1;
        int size = pattern.Size, stepped = pattern.SteppedAlong(input);
        double Rise(int start) => blocks[start] - 2 * blocks[start + stepped] + blocks[start + stepped * size + stepped];
        double average = Enumerable.Range(0, points).Average(point => Rise(point * size * size));
        return Math.Clamp(average / Level, SmallestRise, LargestRise);
    }

    private (int[] Starts, int[] Offsets) Places(DesignLevels levels, int[] sizes)
    {
        int[] first = new int[levels.Indices[0].Length], within = new int[pattern.Size];
        for (int input = 0; input < sizes.Length; input++)
        {
            for (int point = 0; point < first.Length; point++)
                first[point] = first[point] * sizes[input] + levels.Indices[input][point] * (sizes[input] / counts[input]);
            for (int a = 0; a < within.Length; a++)
                within[a] = within[a] * sizes[input] + pattern.Kind(a, input);
        }
        return (first, within);
    }
}
