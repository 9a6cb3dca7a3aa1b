using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels;

/// <summary>One thread's workspace for finding the nearest points of a <see cref="KdTree"/>, nearest boxes first.</summary>
/// <remarks>
/// With many inputs an exact search reads most of the tree, which would make a fit quadratic in k. So it ends after a number of
/// leaves that an exact search in a few inputs does not reach, and keeps the nearest that it has seen. Nothing is fused,
/// so every processor finds the same points.
/// </remarks>
internal sealed unsafe class NearestSearch(KdTree tree, int count)
{
    private const long NumberBits = int.MaxValue;

    private readonly int mostLeaves = 64 + 2 * count;
    private readonly PriorityQueue<Branch, double> branches = new();

    // The nearest so far, in rising order. A key is a squared distance whose last bits are replaced by the point's number,
    // so distances are told apart to six digits, and the lower number wins a tie.
    private readonly double[] keys = new double[(count + 3) / 4 * 4];

    private double Farthest => keys[count - 1];

    /// <summary>
    /// Writes the nearest points' numbers plus <paramref name="offset"/>, and marks the places left over as absent.
    /// </summary>
    /// <param name="point">Its coordinates.</param>
    /// <param name="nearest">Has the length that this search was made for.</param>
    /// <param name="offset">Added to each number.</param>
    /// <param name="below">Only points with lower numbers count.</param>
    /// <param name="except">A point that does not count.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Find(ReadOnlySpan<double> point, Span<int> nearest, int offset = 0, int below = int.MaxValue, int except = -1)
    {
        Array.Fill(keys, double.PositiveInfinity);
        branches.Clear();
        if (tree.LeafCount > 0 && count > 0)
            branches.Enqueue(new(0, 0, tree.LeafCount), 0);
        for (int visited = 0; branches.TryDequeue(out Branch branch, out double gap);)
        {
            double farthest = Farthest;
            if (gap >= farthest || (visited >= mostLeaves && double.IsFinite(farthest)))
                break;
            while (branch.Leaves > 1 && gap < farthest)
            {
                (branch, gap, Branch other, double otherGap) = Descend(point, branch);
                if (otherGap < farthest)
                    branches.Enqueue(other, otherGap);
            }
            if (gap < farthest)
            {
                Scan(point, branch.FirstLeaf, below, except);
                visited++;
            }
        }
        for (int rank = 0; rank < count; rank++)
        {
            int number = (int)(BitConverter.DoubleToInt64Bits(keys[rank]) & NumberBits);
            nearest[rank] = double.IsFinite(keys[rank]) ? number + offset : NeighbourhoodBatch.Absent;
        }
    }

    /// <summary>The leaf that a point falls in or beside. Points that are sorted by it share most of their neighbours.</summary>
    [MethodImpl(AggressiveOptimization)]
    public int Leaf(ReadOnlySpan<double> point)
    {
        var branch = new Branch(0, 0, tree.LeafCount);
        while (branch.Leaves > 1)
            branch = Descend(point, branch).Near;
        return branch.FirstLeaf;
    }

    /// <summary>A node's children, each with the squared distance to its box.</summary>
    [MethodImpl(AggressiveInlining)]
    private (Branch Near, double NearGap, Branch Far, double FarGap) Descend(ReadOnlySpan<double> point, Branch branch)
    {
        int half = branch.Leaves / 2;
        Branch left = new(branch.Node + 1, branch.FirstLeaf, half);
        Branch right = new(branch.Node + 2 * half, branch.FirstLeaf + half, branch.Leaves - half);
        double toLeft = 0, toRight = 0;
        fixed (double* boxes = tree.Boxes)
        {
            double* a = boxes + (long)left.Node * 2 * point.Length, b = boxes + (long)right.Node * 2 * point.Length;
            foreach (double value in point)
            {
                double x = double.MaxNative(double.MaxNative(a[0] - value, value - a[1]), 0);
                double y = double.MaxNative(double.MaxNative(b[0] - value, value - b[1]), 0);
                toLeft += x * x;
                toRight += y * y;
                a += 2;
                b += 2;
            }
        }
        return toLeft <= toRight ? (left, toLeft, right, toRight) : (right, toRight, left, toLeft);
    }

    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void Scan(ReadOnlySpan<double> point, int leaf, int below, int except)
    {
        double* squares = stackalloc double[KdTree.LeafSize];
        uint nearer = 0;
        var farthest = Vector256.Create(Farthest);
        fixed (double* coordinates = &tree.Leaves[leaf * KdTree.LeafSize * point.Length])
        {
            for (int first = 0; first < KdTree.LeafSize; first += 8)
            {
                Vector256<double> low = default, high = default;
                double* at = coordinates + first;
                foreach (double value in point)
                {
                    Vector256<double> x = Vector256.Load(at) - Vector256.Create(value),
                        y = Vector256.Load(at + 4) - Vector256.Create(value);
                    low += x * x;
                    high += y * y;
                    at += KdTree.LeafSize;
                }
                low.Store(squares + first);
                high.Store(squares + first + 4);
                nearer |= Vector256.LessThan(low, farthest).ExtractMostSignificantBits() << first;
                nearer |= Vector256.LessThan(high, farthest).ExtractMostSignificantBits() << (first + 4);
            }
        }
        for (; nearer != 0; nearer &= nearer - 1)
        {
            int place = BitOperations.TrailingZeroCount(nearer), number = tree.Order[leaf * KdTree.LeafSize + place];
            long distanceBits = BitConverter.DoubleToInt64Bits(squares[place]) & ~NumberBits;
            if (number < below && number != except)
                Insert(BitConverter.Int64BitsToDouble(distanceBits | (uint)number));
        }
    }

    /// <summary>
    /// Each key becomes the median of itself, the one before it and the new one. No branch can be mispredicted.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private void Insert(double key)
    {
        Vector256<double> added = Vector256.Create(key), carried = default, first = Vector256.Create(-1L, 0, 0, 0).AsDouble();
        foreach (ref Vector256<double> four in MemoryMarshal.Cast<double, Vector256<double>>(keys.AsSpan()))
        {
            var turned = Vector256.Shuffle(four, Vector256.Create(3L, 0, 1, 2));
            four = Vector256.MaxNative(Vector256.ConditionalSelect(first, carried, turned), Vector256.MinNative(four, added));
            carried = turned;
        }
    }

    private readonly record struct Branch(int Node, int FirstLeaf, int Leaves);
}
