using ILGPU;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Small symmetric matrices of one size, each stored column after column: its lower triangle, padded with the identity to a
/// whole number of panels, and below it the sides (the trend functions, then the response) as further rows.
/// </summary>
internal struct MatrixBatch(int count, int sideCount)
{
    public readonly int Order = TileShape.RoundUp(count, FactorKernel.Panel), SideCount = sideCount;

    /// <summary>From one column to the next: whole 32-byte sectors.</summary>
    public readonly int Stride = TileShape.RoundUp(count, FactorKernel.Panel) + TileShape.RoundUp(sideCount, 4);

    public ArrayView<double> Cells;

    public readonly int Start(int matrix) => matrix * Order * Stride;
}

internal struct FactorArguments
{
    public MatrixBatch Matrices;

    /// <summary>Receives ln |A|, rᵀA⁻¹r and ln |FᵀA⁻¹F| for each matrix. The first is NaN where a pivot failed.</summary>
    public ArrayView<double> Terms;
}

/// <summary>
/// A left-looking blocked Cholesky factorisation and generalised least squares, one group a matrix. A thread takes a row, so
/// that loads are coalesced, and keeps a panel's eight columns of it in registers. The panel's own rows are in shared memory.
/// </summary>
internal static class FactorKernel
{
    public const int Panel = 8, LargestOrder = 256, TermsPerMatrix = 3;

    // The diagonal block is stored row after row, and followed by its pivots. Its diagonal holds reciprocals once it is factored.
    private const int Pivots = Panel * Panel;

    public static void Factor<TTiles>(int firstGroup, FactorArguments job)
        where TTiles : struct, ITiles
    {
        int threads = TTiles.Shape.FactorThreads, thread = Group.IdxX, group = firstGroup + Grid.IdxX;
        ArrayView<double> panel = SharedMemory.Allocate<double>(Panel * LargestOrder),
            block = SharedMemory.Allocate<double>(Pivots + Panel);
        MatrixBatch batch = job.Matrices;
        int start = batch.Start(group), rows = batch.Order + batch.SideCount;

        double logDeterminant = 0;
        for (int first = 0; first < batch.Order; first += Panel)
        {
            for (int cell = thread; cell < first * Panel; cell += threads)
                panel[cell] = -batch.Cells[start + cell / Panel * batch.Stride + first + cell % Panel];
            Group.Barrier();
            for (int row = first + thread; row < rows; row += threads)
                Update(batch, start + row, first, row - first, panel, block);
            Group.Barrier();
            if (thread == 0)
                FactorBlock(block);
            Group.Barrier();
            for (int row = first + Panel + thread; row < rows; row += threads)
                Solve(batch, start + first * batch.Stride + row, block);
            for (int column = thread; column < Panel; column += threads)
                logDeterminant += block[Pivots + column] > Jitter.SmallestPivot ? Log(block[Pivots + column]) : double.NaN;
            Group.Barrier();
        }
        logDeterminant = GroupSums.Total(panel, logDeterminant, threads);

        // Modified Gram–Schmidt on the whitened sides: each in turn is taken out of the later ones. What is left is the residual.
        double trendLogDeterminant = 0, square = 0;
        for (int side = batch.Order; side < rows; side++)
        {
            if (side + thread < rows)
                square = Dot(batch, start + side, start + side);
            for (int later = side + 1 + thread; later < rows; later += threads)
                TakeOut(batch, start + later, start + side, square);
            if (thread == 0 & side < rows - 1)
                trendLogDeterminant += Log(square);
            Group.Barrier();
        }
        if (thread == 0)
        {
            job.Terms[TermsPerMatrix * group] = logDeterminant;
            job.Terms[TermsPerMatrix * group + 1] = square;
            job.Terms[TermsPerMatrix * group + 2] = trendLogDeterminant;
        }
    }

    /// <summary>
    /// Takes the earlier columns out of one row of the panel. A row of the diagonal block goes to shared memory.
    /// </summary>
    private static void Update(
        MatrixBatch batch, int row, int first, int rowInPanel, ArrayView<double> panel, ArrayView<double> block)
    {
        int at = row + first * batch.Stride;
        Quad<double> left = Quad<double>.Load(batch.Cells, at, batch.Stride);
        Quad<double> right = Quad<double>.Load(batch.Cells, at + 4 * batch.Stride, batch.Stride);
        for (int column = 0; column < first; column++)
        {
            double factor = batch.Cells[row + column * batch.Stride];
            left = left.Add(factor, Quad<double>.Load(panel, column * Panel, 1));
            right = right.Add(factor, Quad<double>.Load(panel, column * Panel + 4, 1));
        }
        if (rowInPanel < Panel)
        {
            left.Store(block, rowInPanel * Panel, 1);
            right.Store(block, rowInPanel * Panel + 4, 1);
        }
        else
        {
            left.Store(batch.Cells, at, batch.Stride);
            right.Store(batch.Cells, at + 4 * batch.Stride, batch.Stride);
        }
    }

    private static void FactorBlock(ArrayView<double> block)
    {
        for (int row = 0; row < Panel; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double value = block[row * Panel + column];
                for (int earlier = 0; earlier < column; earlier++)
                    value -= block[row * Panel + earlier] * block[column * Panel + earlier];
                if (column < row)
                {
                    block[row * Panel + column] = value * block[column * Panel + column];
                }
                else
                {
                    block[Pivots + row] = value;
                    block[row * Panel + row] = value > Jitter.SmallestPivot ? 1 / Math.Sqrt(value) : 0;
                }
            }
        }
    }

    /// <summary>Divides one row of the panel by the transposed diagonal block.</summary>
    private static void Solve(MatrixBatch batch, int at, ArrayView<double> block)
    {
        const int Below = 4 * Panel;
        Quad<double> left = Substitute(Quad<double>.Load(batch.Cells, at, batch.Stride), block, 0);
        Quad<double> right = Quad<double>.Load(batch.Cells, at + 4 * batch.Stride, batch.Stride)
            .Add(-left.A, Quad<double>.Load(block, Below, Panel))
            .Add(-left.B, Quad<double>.Load(block, Below + 1, Panel))
            .Add(-left.C, Quad<double>.Load(block, Below + 2, Panel))
            .Add(-left.D, Quad<double>.Load(block, Below + 3, Panel));
        left.Store(batch.Cells, at, batch.Stride);
        Substitute(right, block, Below + 4).Store(batch.Cells, at + 4 * batch.Stride, batch.Stride);
    }

    private static Quad<double> Substitute(Quad<double> x, ArrayView<double> block, int corner)
    {
        int second = corner + Panel, third = second + Panel, fourth = third + Panel;
        double a = x.A * block[corner];
        double b = (x.B - a * block[second]) * block[second + 1];
        double c = (x.C - a * block[third] - b * block[third + 1]) * block[third + 2];
        return new(a, b, c, (x.D - a * block[fourth] - b * block[fourth + 1] - c * block[fourth + 2]) * block[fourth + 3]);
    }

    private static void TakeOut(MatrixBatch batch, int row, int direction, double square)
    {
        double projection = Dot(batch, row, direction) / square;
        for (int at = 0; at < batch.Order * batch.Stride; at += batch.Stride)
            batch.Cells[row + at] -= projection * batch.Cells[direction + at];
    }

    private static double Dot(MatrixBatch batch, int row, int other)
    {
        double sum = 0;
        for (int at = 0; at < batch.Order * batch.Stride; at += batch.Stride)
            sum += batch.Cells[row + at] * batch.Cells[other + at];
        return sum;
    }

    private static double Log(double x) => Elementary<Scalar>.Log(new(x)).Value;
}
