using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Structured;

/// <summary>Shares the interpolation of many points among threads. Each method returns how many points were missed.</summary>
internal sealed unsafe class TableReader(SurfaceTable table)
{
    private const int PointsPerItem = 4096;

    // A shorter row of a grid does not repay its line of nodes, and a longer one's weights take too much memory.
    private const int ShortestRow = 16, LongestRow = 1 << 18;

    private (GridPoints? Grid, TableRow? Row) placed;

    public SurfaceTable Table => table;

    public int Read(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, int threads, CancellationToken cancellation)
    {
        int inputs = table.Axes.Count;
        fixed (double* pinned = points)
        {
            double* start = pinned;
            return Share(mean, mse, threads, (first, means, mses) =>
                table.Interpolate(new(start + (long)first * inputs, means.Length * inputs), means, mses), cancellation);
        }
    }

    public int Read(GridPoints grid, long first, Span<double> mean, Span<double> mse, int threads, CancellationToken cancellation)
    {
        if (placed.Grid != grid)
            placed = (grid, RowOf(grid));
        TableRow? row = placed.Row;
        return Share(mean, mse, threads, (from, means, mses) => ReadRows(grid, row, first + from, means, mses), cancellation);
    }

    private static int Share(Span<double> mean, Span<double> mse, int threads, Func<int, Span<double>, Span<double>, int> read,
        CancellationToken cancellation)
    {
        int count = mean.Length, missed = 0;
        fixed (double* meanPin = mean, msePin = mse)
        {
            double* means = meanPin, mses = msePin;
            Workers.ForEach(threads, (count + PointsPerItem - 1) / PointsPerItem, item =>
            {
                int first = item * PointsPerItem, size = Math.Min(PointsPerItem, count - first);
                Interlocked.Add(ref missed, read(first, new(means + first, size), mses is null ? [] : new(mses + first, size)));
            }, cancellation);
        }
        return missed;
    }

    private TableRow? RowOf(GridPoints grid)
    {
        int axis = table.Inputs.ToList().IndexOf(grid.Inputs[^1]);
        double[] places = grid.Axes[^1];
        return table.Axes[axis].IsDiscrete || places.Length is < ShortestRow or > LongestRow ? null : new(table, axis, places);
    }

    private int ReadRows(GridPoints grid, TableRow? row, long first, Span<double> mean, Span<double> mse)
    {
        int missed = 0, length = grid.Axes[^1].Length;
        var points = new double[(row is null ? mean.Length : 1) * grid.Axes.Length];
        for (int done = 0, size; done < mean.Length; done += size)
        {
            int place = (int)((first + done) % length);
            size = row is null ? mean.Length : Math.Min(length - place, mean.Length - done);
            grid.Fill(first + done, points);
            Span<double> means = mean.Slice(done, size), mses = mse.IsEmpty ? [] : mse.Slice(done, size);
            missed += row is null ? table.Interpolate(points, means, mses) : table.Interpolate(points, row, place, means, mses);
        }
        return missed;
    }
}
