using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Symmetric matrices of one size, each in a slab of its own with all that its factorisation needs. A matrix is stored column
/// after column: its lower triangle, padded with the identity, and below it the sides (the trend functions, then the response).
/// </summary>
internal struct MatrixBatch
{
    /// <summary>
    /// Each 16 rows of a column are stored as a transposed 4 × 4, so that four consecutive rows lie this far apart. Threads that
    /// hold four rows each then touch neighbouring words.
    /// </summary>
    public const int RowStep = 4;

    /// <summary>k, and k with its padding.</summary>
    public readonly int Points, Order;

    public readonly int Inputs, SideCount;

    /// <summary>From one column to the next.</summary>
    public readonly int Stride;

    /// <summary>1 where the matrices are inverted too, for gradients; or else 0.</summary>
    public readonly int IsInverted;

    /// <summary>
    /// In a slab: the columns of the present step, solved, in strips as <see cref="TileProduct{T}"/> reads them.
    /// </summary>
    public readonly int Panel;

    /// <summary>In a slab: the factor's diagonal, as a <see cref="DiagonalBlock"/> for each four columns.</summary>
    public readonly int Diagonal;

    /// <summary>In a slab: for each side s, L⁻¹s and then, for gradients, −A⁻¹s.</summary>
    public readonly int Sides;

    /// <summary>
    /// In a slab: the scaled coordinates, input after input; and then, for gradients, their derivatives by the bends.
    /// </summary>
    public readonly int Coordinates;

    public readonly int SlabLength, StripLength;

    public ArrayView<double> Slabs;

    /// <summary>The number of matrices.</summary>
    public int Count;

    public MatrixBatch(LikelihoodProblem problem, bool isInverted, TileShape shape)
    {
        (Points, Inputs, SideCount) = (problem.Count, problem.Inputs, problem.TrendCount + 1);
        IsInverted = isInverted ? 1 : 0;
        Order = TileShape.RoundUp(Points, shape.Depth);
        Stride = TileShape.RoundUp(Rows, 4 * RowStep);
        StripLength = shape.Rows * Math.Min(shape.Rows, Order);
        checked
        {
            Panel = Order * Stride;
            Diagonal = Panel + TileShape.Steps(Rows, shape.Rows) * StripLength;
            Sides = Diagonal + Order / 4 * DiagonalBlock.Length;
            Coordinates = Sides + SideCount * SideLength;
            SlabLength = TileShape.RoundUp(Coordinates + Inputs * SideLength, 4 * RowStep);
        }
    }

    public readonly int Rows => Order + SideCount;

    public readonly int SideLength => (1 + IsInverted) * Order;

    /// <summary>The 4 × 4 blocks of the lower triangle.</summary>
    public readonly int Blocks => Triangle.Size(Order / 4);

    public readonly ArrayView<double> Slab(int matrix) => Slabs.SubView(matrix * SlabLength, SlabLength);

    /// <summary>Where a cell is in its slab.</summary>
    public readonly int At(int row, int column) => column * Stride + (row & ~15) + (row & 3) * RowStep + (row >> 2 & 3);
}

/// <summary>Numbers the cells of a lower triangle, so that no thread or group idles above the diagonal.</summary>
internal static class Triangle
{
    public static int Size(int order) => order * (order + 1) / 2;

    /// <summary>A long column and a short one make each line.</summary>
    public static Cell Find(int index, int order)
    {
        int lineLength = order | 1, line = index / lineLength, along = index - line * lineLength + line;
        int shortColumn = 2 * order - line - lineLength;
        return along < order ? new(along, line) : new(shortColumn + along - order, shortColumn);
    }

    public readonly struct Cell(int row, int column)
    {
        public readonly int Row = row, Column = column;
    }
}

/// <summary>
/// Some threads of a group that work on one item together. A group holds several teams, which is how small matrices share it.
/// </summary>
internal readonly struct Team
{
    /// <summary>It divides the group's.</summary>
    public readonly int Size;

    /// <summary>This thread's place in the team.</summary>
    public readonly int Member;

    /// <summary>Past the last item a team has no work, but must still come to every barrier.</summary>
    public readonly int Item;

    public Team(int firstGroup, int size)
    {
        Size = size;
        Member = Group.IdxX % size;
        Item = (firstGroup + Grid.IdxX) * (Group.DimX / size) + Group.IdxX / size;
    }
}
