using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

internal struct SmallMatrixArguments
{
    public MatrixBatch Matrices;

    /// <summary>One record a matrix: ρ, 1 + jitter, d scales, and the shape table.</summary>
    public ArrayView<double> Records;

    /// <summary>
    /// Input after input. Each matrix's are <see cref="CoordinateStride"/> on, which is zero where they are shared.
    /// </summary>
    public ArrayView<double> Coordinates;

    /// <summary>As in <see cref="LikelihoodProblem"/>, but with the covariance column after column.</summary>
    public ArrayView<double> Noise, NoiseCovariance, TrendAndResponse;

    public int Count, Inputs, RecordLength, CoordinateStride;

    /// <summary>1 or 0.</summary>
    public int HasNoiseCovariance;
}

/// <summary>Assembles A = R + ρN and its sides for <see cref="FactorKernel"/>, one group for each row of parameters.</summary>
internal static class SmallMatrixKernel
{
    /// <summary>Where each part of a record stands.</summary>
    public const int NoiseRatio = 0, Inflation = 1, Scales = 2;

    public static void AssembleSmall<TFamily>(int firstGroup, SmallMatrixArguments job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
    {
        MatrixBatch batch = job.Matrices;
        int group = firstGroup + Grid.IdxX, order = batch.Order, start = batch.Start(group);

        // Column c of the triangle and column order − 1 − c make one line, so that no thread idles above the diagonal.
        for (int cell = Group.IdxX; cell < order / 2 * (order + 1); cell += Group.DimX)
        {
            int line = cell / (order + 1), along = line + cell % (order + 1);
            int column = along < order ? line : order - 1 - line, row = along < order ? along : along - 1 - line;

            // Not `row == column ? 1 : 0`: C# makes that a conversion of a Boolean, whose bits ILGPU takes for those of a double.
            double value = 0;
            if (row < job.Count)
                value = Element<TFamily>(job, group, row, column);
            else if (row == column)
                value = 1;
            batch.Cells[start + column * batch.Stride + row] = value;
        }
        for (int cell = Group.IdxX; cell < order * batch.SideCount; cell += Group.DimX)
        {
            int side = cell / order, column = cell % order;
            double value = 0;
            if (column < job.Count)
                value = job.TrendAndResponse[side * job.Count + column];
            batch.Cells[start + column * batch.Stride + order + side] = value;
        }
    }

    private static double Element<TFamily>(SmallMatrixArguments job, int group, int row, int column)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
    {
        int record = group * job.RecordLength;
        double ratio = job.Records[record + NoiseRatio];
        if (row == column)
            return (1 + ratio * job.Noise[row]) * job.Records[record + Inflation];

        var table = new ViewShape(job.Records, record + Scales + job.Inputs);
        Scalar sum = new(0), product = new(1);
        for (int input = 0, at = group * job.CoordinateStride; input < job.Inputs; input++, at += job.Count)
        {
            double h = (job.Coordinates[at + row] - job.Coordinates[at + column]) * job.Records[record + Scales + input];
            TFamily.Include(new(h), table, ref sum, ref product);
        }
        double value = TFamily.Finish(sum, product).Value;
        if (job.HasNoiseCovariance != 0)
            value += ratio * job.NoiseCovariance[column * job.Count + row];
        return value;
    }
}
