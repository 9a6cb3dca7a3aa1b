using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Structured.KnotAxis;

namespace SkGpu.Kernels.Structured;

/// <summary>
/// A surface's mean and MSE at every combination of some knots, and between them by interpolation. Each cell has a floor: the
/// least MSE beside which its error is small enough. A point below its floor, or in no cell, is <em>missed</em>, and its mean is
/// NaN. Thread-safe.
/// </summary>
internal sealed unsafe class SurfaceTable
{
    private readonly KnotAxis[] axes;
    private readonly int[] inputs, nodeStrides, cellStrides, planeOffsets;
    private readonly double[] values, floors;
    private readonly int firstSmooth;

    /// <param name="axes">The discrete ones first. At least the last is not discrete.</param>
    /// <param name="inputs">For each axis, its place among a point's coordinates.</param>
    /// <param name="values">The mean and then the MSE of each node, the last axis varying fastest.</param>
    /// <param name="floors">One for each cell, in the same order.</param>
    public SurfaceTable(KnotAxis[] axes, int[] inputs, double[] values, double[] floors)
    {
        (this.axes, this.inputs, this.values, this.floors) = (axes, inputs, values, floors);
        firstSmooth = axes.Count(axis => axis.IsDiscrete);
        (nodeStrides, cellStrides) = (new int[axes.Length], new int[axes.Length]);
        for (int axis = axes.Length - 1, nodes = 2, cells = 1; axis >= 0; axis--)
        {
            (nodeStrides[axis], cellStrides[axis]) = (nodes, cells);
            nodes *= axes[axis].Knots.Length;
            cells *= axes[axis].Cells;
        }

        // A point's nodes are planes of six rows of six, one plane for each combination of the other smooth axes' knots.
        planeOffsets = [0];
        for (int axis = firstSmooth; axis < axes.Length - 2; axis++)
        {
            int stride = nodeStrides[axis];
            planeOffsets =
                [.. planeOffsets.SelectMany(offset => Enumerable.Range(0, Order).Select(knot => offset + knot * stride))];
        }
    }

    public IReadOnlyList<KnotAxis> Axes => axes;

    public IReadOnlyList<int> Inputs => inputs;

    /// <summary>About what a point costs with so many smooth axes, in the operations of a matrix product.</summary>
    public static double Operations(int smoothAxes) => 400 * smoothAxes + 24 * Math.Pow(Order, smoothAxes);

    public SurfaceTable WithFloors(double[] others) => new(axes, inputs, values, others);

    /// <summary>A point's cell, or −1.</summary>
    public int CellOf(ReadOnlySpan<double> point)
    {
        int cell = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            int own = axes[axis].Locate(point[inputs[axis]]);
            if (own < 0)
                return -1;
            cell += own * cellStrides[axis];
        }
        return cell;
    }

    /// <summary>Returns how many points were missed. An empty <paramref name="mse"/> is left out.</summary>
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public int Interpolate(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse)
    {
        int count = axes.Length, missed = 0;
        double* weights = stackalloc double[(count - firstSmooth) * WeightRoom];
        double* planeWeights = stackalloc double[planeOffsets.Length];
        fixed (double* table = values)
        {
            for (int point = 0; point < mean.Length; point++)
            {
                Vector128<double> result = Vector128.Create(double.NaN);
                int cell = Place(points.Slice(point * count, count), weights, out int node);
                if (cell >= 0)
                    result = Contract(table + node, weights, planeWeights);
                bool isKept = cell >= 0 && result[1] >= floors[cell];
                missed += isKept ? 0 : 1;
                mean[point] = isKept ? result[0] : double.NaN;
                if (!mse.IsEmpty)
                    mse[point] = result[1];
            }
        }
        return missed;
    }

    /// <summary>The same for consecutive points of a grid's row, which differ in one smooth axis alone.</summary>
    /// <param name="point">Gives the other coordinates.</param>
    /// <param name="row">The places along that axis.</param>
    /// <param name="first">The first of them that is wanted.</param>
    /// <param name="mean">Receives as many means as it holds.</param>
    /// <param name="mse">Receives the MSEs, unless it is empty.</param>
    [MethodImpl(AggressiveOptimization)]
    public int Interpolate(ReadOnlySpan<double> point, TableRow row, int first, Span<double> mean, Span<double> mse)
    {
        KnotAxis along = axes[row.Axis];
        Span<Vector128<double>> line = stackalloc Vector128<double>[along.Knots.Length];
        int firstCell = Slice(point, row.Axis, line), cellStride = cellStrides[row.Axis], missed = 0;
        if (firstCell < 0)
        {
            mean.Fill(double.NaN);
            return mean.Length;
        }
        ReadOnlySpan<int> cells = row.Cells.AsSpan(first, mean.Length);
        fixed (Vector128<double>* nodes = line)
        fixed (double* weights = &row.Weights[first * WeightRoom])
        {
            for (int i = 0; i < cells.Length; i++)
            {
                int cell = Math.Max(cells[i], 0);
                Vector128<double> result = Row((double*)(nodes + along.FirstKnot(cell)), weights + i * WeightRoom);
                bool isKept = cells[i] >= 0 && result[1] >= floors[firstCell + cell * cellStride];
                missed += isKept ? 0 : 1;
                mean[i] = isKept ? result[0] : double.NaN;
                if (!mse.IsEmpty)
                    mse[i] = result[1];
            }
        }
        return missed;
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<double> Row(double* nodes, double* weights)
    {
        Vector128<double> even = Vector128.Load(nodes) * weights[0], odd = Vector128.Load(nodes + 2) * weights[1];
        even = Vector128.MultiplyAddEstimate(Vector128.Load(nodes + 4), Vector128.Create(weights[2]), even);
        odd = Vector128.MultiplyAddEstimate(Vector128.Load(nodes + 6), Vector128.Create(weights[3]), odd);
        even = Vector128.MultiplyAddEstimate(Vector128.Load(nodes + 8), Vector128.Create(weights[4]), even);
        return even + Vector128.MultiplyAddEstimate(Vector128.Load(nodes + 10), Vector128.Create(weights[5]), odd);
    }

    /// <summary>The weighted sum of the same two nodes in each of a plane's six rows.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Column(double* nodes, nint stride, double* weights)
    {
        Vector256<double> sum = Vector256.Load(nodes) * weights[0];
        sum = Vector256.MultiplyAddEstimate(Vector256.Load(nodes + stride), Vector256.Create(weights[1]), sum);
        sum = Vector256.MultiplyAddEstimate(Vector256.Load(nodes + 2 * stride), Vector256.Create(weights[2]), sum);
        sum = Vector256.MultiplyAddEstimate(Vector256.Load(nodes + 3 * stride), Vector256.Create(weights[3]), sum);
        sum = Vector256.MultiplyAddEstimate(Vector256.Load(nodes + 4 * stride), Vector256.Create(weights[4]), sum);
        return Vector256.MultiplyAddEstimate(Vector256.Load(nodes + 5 * stride), Vector256.Create(weights[5]), sum);
    }

    /// <summary>Finds a point's cell, its first node and the weights of its smooth axes.</summary>
    [MethodImpl(AggressiveInlining)]
    private int Place(ReadOnlySpan<double> point, double* weights, out int node)
    {
        int cell = node = 0;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            KnotAxis own = axes[axis];
            double value = point[inputs[axis]];
            int place = own.Locate(value);
            if (place < 0)
                return -1;
            cell += place * cellStrides[axis];
            node += (own.IsDiscrete ? place : own.FirstKnot(place)) * nodeStrides[axis];
            if (!own.IsDiscrete)
                own.Weigh(value, place, weights + (axis - firstSmooth) * WeightRoom);
        }
        return cell;
    }

    [MethodImpl(AggressiveInlining)]
    private Vector128<double> Contract(double* nodes, double* weights, double* planeWeights)
    {
        int smooth = axes.Length - firstSmooth;
        if (smooth == 1)
            return Row(nodes, weights);
        planeWeights[0] = 1;
        for (int axis = 0, planes = 1; axis < smooth - 2; axis++, planes *= Order)
        {
            for (int plane = planes - 1; plane >= 0; plane--)
            {
                double weight = planeWeights[plane];
                (Vector256.Load(weights + axis * WeightRoom) * weight).Store(planeWeights + plane * Order);
                (Vector128.Load(weights + axis * WeightRoom + 4) * weight).Store(planeWeights + plane * Order + 4);
            }
        }

        Vector256<double> first = default, second = default, third = default;
        double* rowWeights = weights + (smooth - 2) * WeightRoom;
        nint stride = nodeStrides[^2];
        int[] offsets = planeOffsets;
        for (int plane = 0; plane < offsets.Length; plane++)
        {
            double* start = nodes + offsets[plane];
            var weight = Vector256.Create(planeWeights[plane]);
            first = Vector256.MultiplyAddEstimate(Column(start, stride, rowWeights), weight, first);
            second = Vector256.MultiplyAddEstimate(Column(start + 4, stride, rowWeights), weight, second);
            third = Vector256.MultiplyAddEstimate(Column(start + 8, stride, rowWeights), weight, third);
        }
        double* last = rowWeights + WeightRoom;
        return first.GetLower() * last[0] + first.GetUpper() * last[1]
            + (second.GetLower() * last[2] + second.GetUpper() * last[3])
            + (third.GetLower() * last[4] + third.GetUpper() * last[5]);
    }

    /// <summary>Interpolates the line of nodes along one axis through a point. Returns the line's first cell, or −1.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Slice(ReadOnlySpan<double> point, int along, Span<Vector128<double>> line)
    {
        Span<(int Offset, double Weight)> terms = stackalloc (int, double)[planeOffsets.Length * Order];
        double* weights = stackalloc double[WeightRoom];
        terms[0] = (0, 1);
        int cell = 0, node = 0, count = 1;
        for (int axis = 0; axis < axes.Length; axis++)
        {
            if (axis == along)
                continue;
            KnotAxis own = axes[axis];
            int place = own.Locate(point[inputs[axis]]);
            if (place < 0)
                return -1;
            cell += place * cellStrides[axis];
            node += (own.IsDiscrete ? place : own.FirstKnot(place)) * nodeStrides[axis];
            if (own.IsDiscrete)
                continue;
            own.Weigh(point[inputs[axis]], place, weights);
            for (int term = count * Order - 1; term >= 0; term--)
            {
                (int offset, double weight) = terms[term / Order];
                terms[term] = (offset + term % Order * nodeStrides[axis], weight * weights[term % Order]);
            }
            count *= Order;
        }

        line.Clear();
        int stride = nodeStrides[along];
        foreach ((int offset, double weight) in terms[..count])
        {
            for (int knot = 0; knot < line.Length; knot++)
                line[knot] += Vector128.LoadUnsafe(ref values[node + offset + knot * stride]) * weight;
        }
        return cell;
    }
}

/// <summary>The values of a grid's last axis, placed once among the knots of one smooth axis of a table.</summary>
internal sealed class TableRow
{
    public unsafe TableRow(SurfaceTable table, int axis, double[] places)
    {
        Axis = axis;
        KnotAxis knots = table.Axes[axis];
        Cells = Array.ConvertAll(places, knots.Locate);
        Weights = new double[places.Length * WeightRoom];
        fixed (double* weights = Weights)
        {
            for (int i = 0; i < places.Length; i++)
                knots.Weigh(places[i], Math.Max(Cells[i], 0), weights + i * WeightRoom);
        }
    }

    public int Axis { get; }

    public int[] Cells { get; }

    public double[] Weights { get; }
}
