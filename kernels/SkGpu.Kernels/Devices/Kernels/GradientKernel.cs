using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

internal struct GradientArguments
{
    /// <summary>The matrices hold −A⁻¹, and their sides have been projected.</summary>
    public AssemblyArguments Assembly;

    /// <summary>For each segment of each matrix, receives its part of a <see cref="GradientTask.Gradient"/>.</summary>
    public ArrayView<double> Sums;

    /// <summary>A team takes one segment of a matrix's blocks. Both numbers depend on the matrices' size alone.</summary>
    public int TeamSize, Segments;

    /// <summary>1 or 0.</summary>
    public int IsWarped, NeedsShapeGradient;
}

/// <summary>
/// The log-likelihood's differential, ½ tr(Ω dA). A thread turns its own 4 × 4 blocks into Ω·R, and then reads them again for
/// each input.
/// </summary>
internal static class GradientKernel
{
    public static void SumGradients<TFamily, TTiles>(int firstGroup, GradientArguments job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
        where TTiles : struct, ITiles
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(TTiles.Shape.OfFactor.Threads);
        AssemblyArguments assembly = job.Assembly;
        MatrixBatch batch = assembly.Matrices;
        var team = new Team(firstGroup, job.TeamSize);
        bool hasWork = team.Item < assembly.Count * job.Segments, writes = hasWork & team.Member == 0;
        int matrix = assembly.First + (hasWork ? team.Item / job.Segments : 0), segment = team.Item % job.Segments;
        int first = segment * team.Size + team.Member, step = job.Segments * team.Size, blocks = hasWork ? batch.Blocks : 0;
        int sums = (matrix * job.Segments + segment) * Parameters.Count(batch.Inputs);
        MatrixRecord record = assembly.Record(matrix);
        ArrayView<double> slab = batch.Slab(matrix);

        double byNoise = 0, byShape = 0;
        for (int block = first; block < blocks; block += step)
            byNoise += Weigh<TFamily>(assembly, slab, record, Triangle.Find(block, batch.Order / 4));
        for (int input = 0; input < batch.Inputs; input++)
        {
            InputSums own = default;
            for (int block = first; block < blocks; block += step)
                own.Add<TFamily>(job, slab, record.Shape, input, Triangle.Find(block, batch.Order / 4));
            byShape += own.ByShape;
            double byScale = GroupSums.Total(shared, own.ByScale, team), byBend = GroupSums.Total(shared, own.ByBend, team);
            if (writes)
            {
                job.Sums[sums + Parameters.Scale(input)] = byScale;
                job.Sums[sums + Parameters.Bend(input, batch.Inputs)] = byBend;
            }
        }
        byNoise = GroupSums.Total(shared, byNoise, team);
        byShape = GroupSums.Total(shared, byShape, team);
        if (writes)
        {
            job.Sums[sums + Parameters.Variance] = 0;
            job.Sums[sums + Parameters.NoiseScale] = record[MatrixRecord.NoiseRatio] * byNoise;
            job.Sums[sums + Parameters.Shape] = byShape;
        }
    }

    /// <summary>Leaves Ω·R in a block, and returns its part of ½ tr(ΩN).</summary>
    private static double Weigh<TFamily>(AssemblyArguments job, ArrayView<double> slab, MatrixRecord record, Triangle.Cell block)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
    {
        MatrixBatch batch = job.Matrices;
        double trace = 0;
        for (int row = 4 * block.Row, column = 4 * block.Column; column < 4 * block.Column + 4; column++)
        {
            var weights = Quad<double>.Load(slab, batch.At(row, column), MatrixBatch.RowStep);
            for (int side = 0, solved = batch.Sides + batch.Order; side < batch.SideCount; side++, solved += batch.SideLength)
                weights = weights.Add(slab[solved + column], Quad<double>.Load(slab, solved + row, 1));

            // A pair below the diagonal stands for its mirror image too, and a cell on it does not.
            trace += (weights * job.Noise(record, row, column, record[MatrixRecord.Inflation] / 2)).Sum;
            weights *= AssemblyKernel.BelowDiagonal<TFamily>(batch, slab, record.Shape, row, column);
            weights.Store(slab, batch.At(row, column), MatrixBatch.RowStep);
        }
        return trace;
    }

    /// <summary>The derivatives by one input's log scale and bend, and that input's part of the one by the shape.</summary>
    private struct InputSums
    {
        public double ByScale, ByBend, ByShape;

        public void Add<TFamily>(GradientArguments job, ArrayView<double> slab, ViewShape table, int input, Triangle.Cell block)
            where TFamily : struct, ICorrelation<Scalar, ViewShape>
        {
            MatrixBatch batch = job.Assembly.Matrices;
            int line = batch.Coordinates + input * batch.Order, bendLine = line + batch.Inputs * batch.Order;
            for (int row = 4 * block.Row; row < 4 * block.Row + 4; row++)
            {
                double z = slab[line + row], bendGradient = slab[bendLine + row];
                for (int column = 4 * block.Column; column < 4 * block.Column + 4; column++)
                {
                    double weight = slab[batch.At(row, column)], h = z - slab[line + column];
                    double byDistance = weight * TFamily.LogGradient(new(h), table).Value;
                    ByScale += byDistance * h;
                    if (job.IsWarped != 0)
                        ByBend += byDistance * (bendGradient - slab[bendLine + column]);
                    if (job.NeedsShapeGradient != 0)
                        ByShape += weight * TFamily.LogShapeGradient(new(h), table).Value;
                }
            }
        }
    }
}
