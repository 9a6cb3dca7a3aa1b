using ILGPU;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

internal struct ProjectionArguments
{
    public MatrixBatch Matrices;

    public ArrayView<double> Records;

    /// <summary>Receives ln |A|, rᵀA⁻¹r and ln |FᵀA⁻¹F| for each matrix. The second is NaN where a pivot failed.</summary>
    public ArrayView<double> Terms;

    /// <summary>It sets the order of the sums, so it depends on the matrices' size alone.</summary>
    public int TeamSize;
}

/// <summary>
/// Generalised least squares by modified Gram–Schmidt, a team a matrix. Each whitened side in turn is taken out of the later
/// ones, and what is left of the last is the residual. A member touches only its own columns.
/// </summary>
/// <remarks>
/// For gradients, the solved sides go through the same steps. They end as vectors v for which Ω = Σ vvᵀ − A⁻¹.
/// </remarks>
internal static class ProjectionKernel
{
    public const int TermsPerMatrix = 3;

    public static void Project<TTiles>(int firstGroup, ProjectionArguments job)
        where TTiles : struct, ITiles
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(TTiles.Shape.OfFactor.Threads);
        MatrixBatch batch = job.Matrices;
        var team = new Team(firstGroup, job.TeamSize);
        int matrix = Math.Min(team.Item, batch.Count - 1), order = team.Item < batch.Count ? batch.Order : 0;
        var record = new MatrixRecord(job.Records, matrix, batch.Inputs);
        ArrayView<double> slab = batch.Slab(matrix);

        // Two reciprocals share a logarithm. The product of more could underflow.
        double logDeterminant = 0;
        for (int column = 2 * team.Member; column < order; column += 2 * team.Size)
        {
            int at = batch.Diagonal + column / 4 * DiagonalBlock.Length + (column & 3);
            logDeterminant -= 2 * Log(slab[at] * slab[at + 1]);
        }
        for (int column = team.Member; column < order; column += team.Size)
        {
            for (int side = 0; side < batch.IsInverted * batch.SideCount; side++)
                slab[batch.Sides + side * batch.SideLength + batch.Order + column] = slab[batch.At(batch.Order + side, column)];
        }
        logDeterminant = GroupSums.Total(shared, logDeterminant, team);

        double trendLogDeterminant = 0, square = 0;
        for (int side = 0; side < batch.SideCount; side++)
        {
            int direction = batch.Sides + side * batch.SideLength, solved = batch.IsInverted * order;
            for (int later = side; later < batch.SideCount; later++)
            {
                int other = batch.Sides + later * batch.SideLength;
                double product = GroupSums.Total(shared, Dot(slab, direction, other, order, team), team);
                if (later == side)
                {
                    square = product;
                }
                else
                {
                    double projection = product / square;
                    TakeOut(slab, other, direction, projection, order, team);
                    TakeOut(slab, other + batch.Order, direction + batch.Order, projection, solved, team);
                }
            }
            bool isTrend = side < batch.SideCount - 1;
            if (isTrend)
                trendLogDeterminant += Log(square);
            for (int column = team.Member; column < solved; column += team.Size)
            {
                slab[direction + batch.Order + column] *=
                    isTrend ? record[MatrixRecord.IsRestricted] / Math.Sqrt(square) : record[MatrixRecord.InverseDeviation];
            }
        }
        if (team.Member == 0 & team.Item < batch.Count)
        {
            job.Terms[TermsPerMatrix * matrix] = logDeterminant;
            job.Terms[TermsPerMatrix * matrix + 1] = square;
            job.Terms[TermsPerMatrix * matrix + 2] = trendLogDeterminant;
        }
    }

    private static double Dot(ArrayView<double> slab, int one, int other, int length, Team team)
    {
        double sum = 0;
        for (int column = team.Member; column < length; column += team.Size)
            sum += slab[one + column] * slab[other + column];
        return sum;
    }

    private static void TakeOut(ArrayView<double> slab, int target, int direction, double projection, int length, Team team)
    {
        for (int column = team.Member; column < length; column += team.Size)
            slab[target + column] -= projection * slab[direction + column];
    }

    private static double Log(double x) => DeviceFunctions.Log(new(x)).Value;
}
