using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using Warp = SkGpu.Kernels.Correlations.Warp;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// What the host says of each matrix. The records lie at the start of a buffer, and name places further on in it.
/// </summary>
internal readonly struct MatrixRecord(ArrayView<double> buffer, int matrix, int inputs)
{
    /// <summary>ρ; 1 + jitter; 1/τ; and 1 for a restricted likelihood, or else 0.</summary>
    public const int NoiseRatio = 0, Inflation = 1, InverseDeviation = 2, IsRestricted = 3;

    /// <summary>
    /// The places of the shape table and of the problem. That has lines of the batch's order: the noise, each side, each input.
    /// </summary>
    public const int Table = 4, Problem = 5;

    private readonly int start = matrix * Length(inputs);

    public double this[int field] => buffer[start + field];

    public ViewShape Shape => new(buffer, (int)this[Table]);

    public ArrayView<double> Lines => buffer.SubView((int)this[Problem]);

    /// <summary>Each input has its scale, its bend and the bend's exponential.</summary>
    public static int Scale(int input) => 6 + 3 * input;

    public static int Length(int inputs) => Scale(inputs);
}

/// <summary>Some matrices of a batch that have one family and, if any, one noise covariance.</summary>
internal struct AssemblyArguments
{
    public MatrixBatch Matrices;

    public ArrayView<double> Records;

    /// <summary>Column after column, each of the batch's order; with zeros but below the diagonal.</summary>
    public ArrayView<double> NoiseCovariance;

    public int First, Count;

    /// <summary>1 or 0.</summary>
    public int HasNoiseCovariance;

    public readonly MatrixRecord Record(int matrix) => new(Records, matrix, Matrices.Inputs);

    /// <summary>Four rows of a column of N, from a multiple of four on. What lies above the diagonal is zero.</summary>
    public readonly Quad<double> Noise(MatrixRecord record, int row, int column, double inflation)
    {
        Quad<double> noise = Quad<double>.Zero;
        if (HasNoiseCovariance != 0)
            noise = Quad<double>.Load(NoiseCovariance, column * Matrices.Order + row, 1);
        if (row <= column)
            noise = noise.Add(inflation * record.Lines[column], Quad<double>.Unit(column - row));
        return noise;
    }
}

/// <summary>
/// Assembles A = R + ρN and its sides. Threads are numbered across the batch, so that small matrices share a group.
/// </summary>
internal static class AssemblyKernel
{
    /// <summary>One thread a design point: its scaled coordinates, and its sides.</summary>
    public static void Place(int firstGroup, AssemblyArguments job)
    {
        MatrixBatch batch = job.Matrices;
        int thread = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX;
        int matrix = thread / batch.Order, point = thread % batch.Order;
        if (matrix >= batch.Count)
            return;
        MatrixRecord record = job.Record(matrix);
        ArrayView<double> slab = batch.Slab(matrix), lines = record.Lines;
        for (int side = 0; side < batch.SideCount; side++)
            slab[batch.At(batch.Order + side, point)] = lines[(1 + side) * batch.Order + point];
        for (int input = 0; input < batch.Inputs; input++)
        {
            int field = MatrixRecord.Scale(input), at = batch.Coordinates + input * batch.Order + point;
            double unit = lines[(1 + batch.SideCount + input) * batch.Order + point], scale = record[field];
            var warp = new Warp(record[field + 1], record[field + 2]);
            slab[at] = scale * warp.Apply<DeviceFunctions>(unit);
            if (batch.IsInverted != 0)
                slab[at + batch.Inputs * batch.Order] = scale * warp.BendGradient<DeviceFunctions>(unit);
        }
    }

    /// <summary>One thread a 4 × 4 block of the triangle.</summary>
    public static void Assemble<TFamily>(int firstGroup, AssemblyArguments job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
    {
        MatrixBatch batch = job.Matrices;
        int thread = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX, matrix = job.First + thread / batch.Blocks;
        if (matrix >= job.First + job.Count)
            return;
        MatrixRecord record = job.Record(matrix);
        ArrayView<double> slab = batch.Slab(matrix);
        Triangle.Cell block = Triangle.Find(thread % batch.Blocks, batch.Order / 4);
        double ratio = record[MatrixRecord.NoiseRatio], inflation = record[MatrixRecord.Inflation];
        for (int row = 4 * block.Row, column = 4 * block.Column; column < 4 * block.Column + 4; column++)
        {
            Quad<double> cells = BelowDiagonal<TFamily>(batch, slab, record.Shape, row, column);
            cells = cells.Add(ratio, job.Noise(record, row, column, inflation));
            if (row <= column)
                cells = cells.Add(column < batch.Points ? inflation : 1, Quad<double>.Unit(column - row));
            cells.Store(slab, batch.At(row, column), MatrixBatch.RowStep);
        }
    }

    /// <summary>Four rows of a column of R, with zeros on and above the diagonal and in the padding.</summary>
    public static Quad<double> BelowDiagonal<TFamily>(
        MatrixBatch batch, ArrayView<double> slab, ViewShape table, int row, int column)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
    {
        FourPairs<double, Scalar, TFamily> pairs = FourPairs<double, Scalar, TFamily>.Empty;
        for (int input = 0, line = batch.Coordinates; input < batch.Inputs; input++, line += batch.Order)
            pairs.Include(Quad<double>.Load(slab, line + row, 1), slab[line + column], table);
        Quad<double> values = pairs.Finish();
        int from = column + 1 - row, to = batch.Points - row;
        return new(
            from <= 0 & to > 0 ? values.A : 0, from <= 1 & to > 1 ? values.B : 0,
            from <= 2 & to > 2 ? values.C : 0, from <= 3 & to > 3 ? values.D : 0);
    }
}
