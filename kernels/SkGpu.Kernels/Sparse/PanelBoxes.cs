using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>
/// The box around each panel's points, in units of the support, and a tree of boxes over them. A box holds the least and the
/// greatest value of each coordinate. Two are near if they are less than 1 apart in all. Immutable.
/// </summary>
/// <remarks>Node 1 is the root, node n has the children 2n and 2n + 1, and the panels are the leaves.</remarks>
internal sealed class PanelBoxes
{
    private readonly int width, firstLeaf;
    private readonly double[] boxes;

    public PanelBoxes(double[] coordinates, int inputs, int[] slots)
    {
        width = 2 * inputs;
        firstLeaf = (int)BitOperations.RoundUpToPowerOf2((uint)(slots.Length / PanelRows));
        boxes = new double[2 * firstLeaf * width];
        Empty(boxes);
        for (int slot = 0; slot < slots.Length; slot++)
        {
            if (slots[slot] != Dissection.Padding)
                Include(Node(firstLeaf + slot / PanelRows), coordinates.AsSpan(slots[slot] * inputs, inputs));
        }
        for (int node = firstLeaf - 1; node > 0; node--)
        {
            Span<double> box = Node(node), left = Node(2 * node), right = Node(2 * node + 1);
            for (int at = 0; at < width; at++)
                box[at] = at % 2 == 0 ? Math.Min(left[at], right[at]) : Math.Max(left[at], right[at]);
        }
    }

    public ReadOnlySpan<double> this[int panel] => Node(firstLeaf + panel);

    /// <summary>Makes boxes that hold nothing.</summary>
    public static void Empty(Span<double> box)
    {
        for (int at = 0; at < box.Length; at++)
            box[at] = at % 2 == 0 ? double.PositiveInfinity : double.NegativeInfinity;
    }

    [MethodImpl(AggressiveInlining)]
    public static void Include(Span<double> box, ReadOnlySpan<double> point)
    {
        for (int input = 0; input < point.Length; input++)
        {
            box[2 * input] = double.MinNative(box[2 * input], point[input]);
            box[2 * input + 1] = double.MaxNative(box[2 * input + 1], point[input]);
        }
    }

    /// <summary>Whether a panel is near any of some others.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool IsNear(int panel, ReadOnlySpan<int> others)
    {
        foreach (int other in others)
        {
            if (AreNear(this[panel], this[other]))
                return true;
        }
        return false;
    }

    /// <summary>Adds the panels that are near a box, in ascending order, from the panel <paramref name="first"/> on.</summary>
    public void Find(ReadOnlySpan<double> box, int first, List<int> found) => Find(1, firstLeaf, box, firstLeaf + first, found);

    [MethodImpl(AggressiveInlining)]
    private static bool AreNear(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int at = 0; at < a.Length; at += 2)
        {
            if (a[at] - b[at + 1] >= 1 || b[at] - a[at + 1] >= 1)
                return false;
        }
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Find(int node, int leaves, ReadOnlySpan<double> box, int firstWanted, List<int> found)
    {
        if ((node + 1) * leaves <= firstWanted || !AreNear(Node(node), box))
            return;
        if (leaves == 1)
        {
            found.Add(node - firstLeaf);
            return;
        }
        Find(2 * node, leaves / 2, box, firstWanted, found);
        Find(2 * node + 1, leaves / 2, box, firstWanted, found);
    }

    [MethodImpl(AggressiveInlining)]
    private Span<double> Node(int node) => boxes.AsSpan(node * width, width);
}
