using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One likelihood that the host and a device share: its scaled design, and the triangle that passes between them.
/// </summary>
internal sealed unsafe class PlacedMatrix : IDisposable
{
    public PlacedMatrix(GradientTask task)
    {
        LikelihoodProblem problem = task.Problem;
        (Task, Function) = (task, problem.Function(task.Parameters));
        (Scaled, BendGradients) =
            (new double[problem.Coordinates.Length], new double[problem.IsWarped ? problem.Coordinates.Length : 0]);
        problem.Place(task.Parameters, Scaled, BendGradients);
        Triangle = new PanelMatrix(problem.Count, pooled: true);
    }

    public GradientTask Task { get; }

    public CorrelationFunction Function { get; }

    public double[] Scaled { get; }

    public double[] BendGradients { get; }

    /// <summary>First R, on its way to the host; then the gradient's weights Ω, on their way to the device.</summary>
    public PanelMatrix Triangle { get; }

    /// <summary>The sets of coordinates that the gradient reads.</summary>
    public int Layers => Task.Problem.IsWarped ? 2 : 1;

    public static (PlacedMatrix Matrix, Patch Patch)[] Cover(DeviceSession session, IEnumerable<PlacedMatrix> batch) =>
    [
        .. batch.SelectMany(
            matrix => Patch.Cover(
                session, matrix.Triangle.Order, matrix.Triangle.Order, matrix.Layers * matrix.Function.Inputs, lower: true),
            (matrix, patch) => (matrix, patch)),
    ];

    /// <summary>A <see cref="BlockFiller"/>.</summary>
    public void GiveCorrelations(RowBlock rows, int columns)
    {
        rows.ClearColumns(rows.FirstRow < 0 || rows.FirstRow + Rows > columns ? 0 : rows.FirstRow, columns);
        for (int row = rows.FirstRealRow; row < columns; row += PanelRows)
            Panel(Triangle.Row(row), row, columns).CopyTo(Panel(rows.Row(row), row, columns));
    }

    /// <summary>Keeps a block of the weights that a <see cref="PairSummer"/> is given.</summary>
    public void TakeWeights(RowBlock weights, int columns)
    {
        for (int row = weights.FirstRealRow; row < columns; row += PanelRows)
            Panel(weights.Row(row), row, columns).CopyTo(Panel(Triangle.Row(row), row, columns));
    }

    public void Dispose() => Triangle.Dispose();

    private static Span<double> Panel(double* start, int row, int columns) =>
        new(start, Math.Min(row + PanelRows, columns) * PanelRows);
}
