using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels;

/// <summary>A spatial index of numbered points, which <see cref="NearestSearch"/> reads. Immutable.</summary>
/// <remarks>
/// Node 0 is the root, over all leaves. A node over n leaves gives the first n/2 to its left child, which follows it at once,
/// and so finds its right child 2·(n/2) nodes on.
/// </remarks>
internal sealed class KdTree
{
    public const int LeafSize = 32;

    /// <param name="coordinates">Point after point.</param>
    /// <param name="inputs">The coordinates of one point.</param>
    public KdTree(ReadOnlySpan<double> coordinates, int inputs)
    {
        Inputs = inputs;
        Order = [.. Enumerable.Range(0, coordinates.Length / inputs)];
        LeafCount = (Order.Length + LeafSize - 1) / LeafSize;
        Boxes = new double[Math.Max(2 * LeafCount - 1, 0) * 2 * inputs];
        Leaves = new double[LeafCount * LeafSize * inputs];
        coordinates.CopyTo(Leaves);
        if (LeafCount > 0)
            Split(0, 0, LeafCount);
        var rows = new double[LeafSize * inputs];
        for (int first = 0; first < Order.Length; first += LeafSize)
        {
            Span<double> leaf = Leaves.AsSpan(first * inputs, rows.Length);
            leaf.CopyTo(rows);
            for (int point = 0; point < LeafSize; point++)
            {
                for (int input = 0; input < inputs; input++)
                    leaf[input * LeafSize + point] = first + point < Order.Length ? rows[point * inputs + input] : double.NaN;
            }
        }
    }

    public int Inputs { get; }

    public int LeafCount { get; }

    /// <summary>The points' numbers, leaf after leaf. Points that are close in it are close in space.</summary>
    public int[] Order { get; }

    /// <summary>Each leaf's coordinates, input after input. The last leaf is padded with NaN, which is near to nothing.</summary>
    public double[] Leaves { get; }

    /// <summary>For each node and input, the least and the greatest coordinate.</summary>
    public double[] Boxes { get; }

    [MethodImpl(AggressiveOptimization)]
    private void Split(int node, int firstLeaf, int leaves)
    {
        int inputs = Inputs, from = firstLeaf * LeafSize, to = Math.Min(from + leaves * LeafSize, Order.Length), widest = 0;
        Span<double> box = Boxes.AsSpan(node * 2 * inputs, 2 * inputs);
        for (int input = 0; input < inputs; input++)
        {
            double least = double.MaxValue, greatest = double.MinValue;
            for (int at = from * inputs + input; at < to * inputs; at += inputs)
                (least, greatest) = (double.MinNative(least, Leaves[at]), double.MaxNative(greatest, Leaves[at]));
            (box[2 * input], box[2 * input + 1]) = (least, greatest);
            if (greatest - least > box[2 * widest + 1] - box[2 * widest])
                widest = input;
        }
        if (leaves == 1)
            return;
        int half = leaves / 2;
        Select(from, to - 1, from + half * LeafSize, widest);
        Split(node + 1, firstLeaf, half);
        Split(node + 2 * half, firstLeaf + half, leaves - half);
    }

    /// <summary>
    /// Hoare's selection: leaves no greater value of an input before <paramref name="middle"/> than from it on.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void Select(int first, int last, int middle, int input)
    {
        double[] rows = Leaves;
        int inputs = Inputs;
        while (first < last)
        {
            double pivot = rows[middle * inputs + input];
            int low = first, high = last;
            while (low <= high)
            {
                while (rows[low * inputs + input] < pivot)
                    low++;
                while (rows[high * inputs + input] > pivot)
                    high--;
                if (low > high)
                    break;
                (Order[low], Order[high]) = (Order[high], Order[low]);
                for (int a = low++ * inputs, b = high-- * inputs, end = a + inputs; a < end; a++, b++)
                    (rows[a], rows[b]) = (rows[b], rows[a]);
            }
            (first, last) = (high < middle ? low : first, middle < low ? high : last);
        }
    }
}
