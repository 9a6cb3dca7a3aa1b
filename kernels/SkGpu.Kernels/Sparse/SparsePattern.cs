using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>Consecutive panels of the factor's columns that have the same rows.</summary>
/// <param name="First">Its first panel.</param>
/// <param name="Width">Its number of panels.</param>
/// <param name="Rows">The panels of its rows, ascending: its own, and then those below.</param>
/// <param name="Offset">Where it starts in the factor's storage.</param>
internal sealed record Supernode(int First, int Width, int[] Rows, long Offset)
{
    public int Columns => Width * PanelRows;

    /// <summary>It is stored as whole blocks of three panels, one panel after another.</summary>
    public int Blocks => (Rows.Length + Panels - 1) / Panels;

    /// <summary>The blocks that hold its own rows.</summary>
    public int OwnBlocks => (Width + Panels - 1) / Panels;

    public int Stride => Columns * PanelRows;

    public long Length => (long)Blocks * Panels * Stride;

    public int RowsBelow => (Rows.Length - Width) * PanelRows;

    /// <summary>The panels of one block.</summary>
    public ReadOnlySpan<int> RowsOf(int block) => Rows.AsSpan(block * Panels, Math.Min(Panels, Rows.Length - block * Panels));
}

/// <summary>
/// Where the Cholesky factor of a compactly supported covariance is not zero, and so what it costs. It is worked out for squares
/// of 8 × 8, which the micro-kernel takes whole, and so needs no index for single elements. Immutable.
/// </summary>
internal sealed class SparsePattern
{
    // Wider supernodes make longer products, but store more of the zeros above their diagonal.
    private const int WidestSupernode = 24;

    private readonly List<Supernode> supernodes = [];

    private SparsePattern(double[] coordinates, int inputs, int[] slots)
    {
        (Count, Slots) = (coordinates.Length / inputs, slots);
        Boxes = new(coordinates, inputs, slots);
        Owners = new int[slots.Length / PanelRows];
    }

    /// <summary>k.</summary>
    public int Count { get; }

    /// <summary>The point at each row of the factor, or <see cref="Dissection.Padding"/>.</summary>
    public int[] Slots { get; }

    public PanelBoxes Boxes { get; }

    /// <summary>In order. One comes before every other that it changes.</summary>
    public IReadOnlyList<Supernode> Supernodes => supernodes;

    /// <summary>Each panel's supernode.</summary>
    public int[] Owners { get; }

    /// <summary>The numbers that the factor stores.</summary>
    public long Length { get; private set; }

    /// <summary>Of one factorisation.</summary>
    public double Operations { get; private set; }

    /// <summary>About how many correlations a point's prediction takes.</summary>
    public double Neighbours { get; private set; }

    /// <summary>About how many of the factor's numbers a point's MSE reads: those on its path up the elimination tree.</summary>
    public double PathLength { get; private set; }

    /// <summary>Null as soon as the factor is found to store more than <paramref name="longest"/> numbers.</summary>
    /// <param name="coordinates">Point after point. Points are unrelated if they are 1 or more apart in any.</param>
    /// <param name="inputs">The coordinates of one point.</param>
    /// <param name="longest">Bounds the analysis's own time and memory too.</param>
    public static SparsePattern? Analyse(double[] coordinates, int inputs, double longest)
    {
        var dissection = new Dissection(coordinates, inputs);
        var pattern = new SparsePattern(coordinates, inputs, [.. dissection.Slots]);
        int[] widths = [.. dissection.Parts.SelectMany(Widths)];
        for (int index = 0, first = 0; index < widths.Length; first += widths[index++])
            pattern.Owners.AsSpan(first, widths[index]).Fill(index);
        return pattern.Eliminate(widths, longest) ? pattern : null;
    }

    /// <summary>The first supernode that one changes, or −1.</summary>
    public int Parent(Supernode node) => node.RowsBelow > 0 ? Owners[node.Rows[node.Width]] : -1;

    /// <summary>
    /// For rows i ≥ j below a supernode, [j][i] is the place of row i among the rows of the supernode that owns row j.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[][] Places(Supernode node)
    {
        int[] rows = node.Rows;
        var places = new int[rows.Length][];
        for (int j = node.Width; j < rows.Length; j++)
        {
            if (Owners[rows[j]] == Owners[rows[j - 1]])
            {
                places[j] = places[j - 1];
                continue;
            }
            places[j] = new int[rows.Length];
            int[] theirs = supernodes[Owners[rows[j]]].Rows;
            for (int i = j, place = 0; i < rows.Length; i++)
            {
                while (theirs[place] != rows[i])
                    place++;
                places[j][i] = place;
            }
        }
        return places;
    }

    /// <summary>A part's supernodes: about equally wide, in whole blocks.</summary>
    private static IEnumerable<int> Widths(int panels)
    {
        int pieces = (panels + WidestSupernode - 1) / WidestSupernode;
        int width = (int)Math.Ceiling((double)panels / pieces / Panels) * Panels;
        for (int done = 0; done < panels; done += width)
            yield return Math.Min(width, panels - done);
    }

    /// <summary>A supernode's rows are its own neighbours, and the rows that its children leave below themselves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Eliminate(int[] widths, double longest)
    {
        var children = new List<Supernode>?[widths.Length];
        var isTaken = new bool[Owners.Length];
        List<int> found = [], rows = [];
        for (int index = 0, first = 0; index < widths.Length; first += widths[index++])
        {
            found.Clear();
            for (int panel = first; panel < first + widths[index]; panel++)
                Boxes.Find(Boxes[panel], panel, found);
            Neighbours += 2.0 * found.Count * PanelRows / Owners.Length;
            foreach (Supernode child in children[index] ?? [])
                found.AddRange(child.Rows.AsSpan(child.Width));
            rows.Clear();
            foreach (int row in found)
            {
                if (!isTaken[row])
                    rows.Add(row);
                isTaken[row] = true;
            }
            rows.ForEach(row => isTaken[row] = false);
            rows.Sort();

            var node = new Supernode(first, widths[index], [.. rows], Length);
            supernodes.Add(node);
            (double own, double below) = (node.Columns, node.RowsBelow);
            Operations += own * (own * own / 3 + own * below + below * below);
            if ((Length += node.Length) > longest)
                return false;
            if (Parent(node) is var parent and >= 0)
                (children[parent] ??= []).Add(node);
        }
        PathLength = AveragePath();
        return true;
    }

    private double AveragePath()
    {
        var paths = new double[supernodes.Count];
        for (int index = paths.Length - 1; index >= 0; index--)
            paths[index] = supernodes[index].Length + (Parent(supernodes[index]) is var parent and >= 0 ? paths[parent] : 0);
        return Owners.Average(owner => paths[owner]);
    }
}
