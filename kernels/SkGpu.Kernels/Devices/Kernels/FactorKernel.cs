using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>One step of the factorisation, for a whole batch: one tile's columns.</summary>
internal struct FactorArguments
{
    public MatrixBatch Matrices;

    /// <summary>The step's columns. Only the last step may be narrower than a tile.</summary>
    public int First, Width;

    /// <summary>The threads that factor one diagonal tile. It changes no bit of the result.</summary>
    public int TeamSize;

    /// <summary>The first row that the step changes outside its diagonal tile.</summary>
    public readonly int FirstRow => Matrices.IsInverted != 0 ? 0 : First + Width;

    /// <summary>The columns of tiles that the step updates, on and below the diagonal.</summary>
    public readonly int TileColumns(int tile) => (Matrices.Order - FirstRow + tile - 1) / tile;

    /// <summary>Those tiles, with the ones below them that hold nothing but sides.</summary>
    public readonly int Tiles(int tile)
    {
        int columns = TileColumns(tile), rows = (Matrices.Rows - FirstRow + tile - 1) / tile;
        return Triangle.Size(columns) + (rows - columns) * columns;
    }
}

/// <summary>
/// A right-looking Cholesky factorisation in tiles. Each step factors its diagonal tile, solves the other rows against that, and
/// takes the products of those rows out of every tile.
/// </summary>
/// <remarks>
/// For gradients, A is thought of as bordered by the identity. Each row of the border takes the place of a row of A that is done,
/// so that the same steps leave −A⁻¹ in place of A, and −A⁻¹s in place of a side s. Every step then has all the tiles.
/// </remarks>
internal static class FactorKernel
{
    /// <summary>A team a matrix, four columns at a time. The members take its rows in turn.</summary>
    public static void FactorDiagonal(int firstGroup, FactorArguments job)
    {
        MatrixBatch batch = job.Matrices;
        var team = new Team(firstGroup, job.TeamSize);
        ArrayView<double> slab = batch.Slab(Math.Min(team.Item, batch.Count - 1));
        int end = job.First + job.Width, rows = team.Item < batch.Count ? end : 0;
        for (int corner = job.First; corner < end; corner += 4)
        {
            for (int row = corner + team.Member; row < rows; row += team.Size)
            {
                var cells = Quad<double>.Load(slab, batch.At(row, corner), batch.Stride);
                cells = Eliminate(job, slab, corner, cells, batch.At(row, job.First), batch.Stride);
                cells.Store(slab, batch.At(row, corner), batch.Stride);
            }
            Group.Barrier();
            if (team.Item < batch.Count)
                DivideColumns(batch, slab, corner, end, team);
            Group.Barrier();
        }
    }

    /// <summary>One thread a row, numbered across the batch. It leaves the row of L, or of L⁻ᵀ, in the panel.</summary>
    public static void SolvePanel<TTiles>(int firstGroup, FactorArguments job)
        where TTiles : struct, ITiles
    {
        MatrixBatch batch = job.Matrices;
        int tile = TTiles.Shape.OfFactor.Rows, rows = batch.Rows - job.FirstRow;
        int thread = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX;
        int matrix = thread / rows, row = job.FirstRow + thread % rows;
        if (matrix >= batch.Count)
            return;
        ArrayView<double> slab = batch.Slab(matrix);
        int solved = batch.Panel + row / tile * batch.StripLength + row % tile;
        for (int corner = job.First; corner < job.First + job.Width; corner += 4)
        {
            Quad<double> cells = Quad<double>.Unit(row - corner);
            if (row < job.First)
                cells = Quad<double>.Load(slab, batch.At(corner, row), MatrixBatch.RowStep);
            else if (row >= job.First + job.Width)
                cells = Quad<double>.Load(slab, batch.At(row, corner), batch.Stride);
            cells = Eliminate(job, slab, corner, cells, solved, tile);
            cells = DiagonalBlock.Load(slab, batch.Diagonal + corner / 4 * DiagonalBlock.Length).Substitute(cells);
            cells.Store(slab, solved + (corner - job.First) * tile, tile);
            if (row >= batch.Order)
                cells.Store(slab, batch.Sides + (row - batch.Order) * batch.SideLength + corner, 1);
        }
    }

    /// <summary>One group a tile. Nearly all of a large matrix's arithmetic is here.</summary>
    public static void UpdateTiles<TTiles>(int firstGroup, FactorArguments job)
        where TTiles : struct, ITiles
    {
        TileShape shape = TTiles.Shape.OfFactor;
        ArrayView<double> shared = SharedMemory.Allocate<double>(2 * shape.Depth * shape.Rows);
        MatrixBatch batch = job.Matrices;
        int group = firstGroup + Grid.IdxX, tiles = job.Tiles(shape.Rows), columns = job.TileColumns(shape.Rows);
        int index = group % tiles, beyond = index - Triangle.Size(columns);
        Triangle.Cell tile = beyond < 0 ? Triangle.Find(index, columns) : new(columns + beyond / columns, beyond % columns);
        int tileRow = job.FirstRow / shape.Rows + tile.Row, tileColumn = job.FirstRow / shape.Rows + tile.Column;
        int row = tileRow * shape.Rows + TileProduct<double>.Left(shape);
        int column = tileColumn * shape.Rows + TileProduct<double>.Right(shape);
        bool isWanted = row >= column & row < batch.Rows & column < batch.Order;

        ArrayView<double> slab = batch.Slab(group / tiles);
        ArrayView<double> left = slab.SubView(batch.Panel + tileRow * batch.StripLength);
        ArrayView<double> right = slab.SubView(batch.Panel + tileColumn * batch.StripLength);
        var product = TileProduct<double>.Multiply(left, right, job.Width * shape.Rows, shared, shape, isWanted);
        if (!isWanted)
            return;

        // The step's own rows and columns become the border's, which start from zero.
        int at = batch.At(row, column), end = job.First + job.Width;
        Quad<double> a = Quad<double>.Zero, b = a, c = a, d = a;
        if ((row < job.First | row >= end) & (column < job.First | column >= end))
        {
            a = Quad<double>.Load(slab, at, MatrixBatch.RowStep);
            b = Quad<double>.Load(slab, at + batch.Stride, MatrixBatch.RowStep);
            c = Quad<double>.Load(slab, at + 2 * batch.Stride, MatrixBatch.RowStep);
            d = Quad<double>.Load(slab, at + 3 * batch.Stride, MatrixBatch.RowStep);
        }
        (a - product.A).Store(slab, at, MatrixBatch.RowStep);
        (b - product.B).Store(slab, at + batch.Stride, MatrixBatch.RowStep);
        (c - product.C).Store(slab, at + 2 * batch.Stride, MatrixBatch.RowStep);
        (d - product.D).Store(slab, at + 3 * batch.Stride, MatrixBatch.RowStep);
    }

    /// <summary>
    /// Takes the step's earlier columns out of four cells of a row. Its own solved cells start at <paramref name="solved"/>.
    /// </summary>
    private static Quad<double> Eliminate(
        FactorArguments job, ArrayView<double> slab, int corner, Quad<double> cells, int solved, int step)
    {
        int stride = job.Matrices.Stride, factors = job.Matrices.At(corner, job.First);
        for (int column = job.First; column < corner; column += 4, solved += 4 * step, factors += 4 * stride)
        {
            var own = Quad<double>.Load(slab, solved, step);
            cells = cells
                .Subtract(own.A, Quad<double>.Load(slab, factors, MatrixBatch.RowStep))
                .Subtract(own.B, Quad<double>.Load(slab, factors + stride, MatrixBatch.RowStep))
                .Subtract(own.C, Quad<double>.Load(slab, factors + 2 * stride, MatrixBatch.RowStep))
                .Subtract(own.D, Quad<double>.Load(slab, factors + 3 * stride, MatrixBatch.RowStep));
        }
        return cells;
    }

    /// <summary>Every member factors the 4 × 4 block for itself, which is quicker than to wait for one that does.</summary>
    private static void DivideColumns(MatrixBatch batch, ArrayView<double> slab, int corner, int end, Team team)
    {
        var block = DiagonalBlock.Factor(batch, slab, corner);
        if (team.Member == 0)
            block.Store(slab, batch.Diagonal + corner / 4 * DiagonalBlock.Length);
        for (int row = corner + 4 + team.Member; row < end; row += team.Size)
        {
            int at = batch.At(row, corner);
            block.Substitute(Quad<double>.Load(slab, at, batch.Stride)).Store(slab, at, batch.Stride);
        }
    }
}
