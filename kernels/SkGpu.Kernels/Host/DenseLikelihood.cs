using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// One thread's workspace for a problem: assembles A = R + ρN and factors it, for one row of parameters after another.
/// </summary>
internal sealed unsafe class DenseLikelihood : IDisposable
{
    private readonly PinnedBuffer placed;
    private readonly BlockFiller fill;
    private double shape = double.NaN;

    public DenseLikelihood(HostKernels kernels, LikelihoodProblem problem, bool pooled = true)
    {
        (Kernels, Problem) = (kernels, problem);
        Factor = new CholeskyFactor(kernels.Tiles, problem.Count, problem.TrendCount + 1, pooled);
        placed = new PinnedBuffer(2L * problem.Coordinates.Length, pooled);
        fill = Fill;
    }

    public HostKernels Kernels { get; }

    public LikelihoodProblem Problem { get; }

    public CholeskyFactor Factor { get; }

    /// <summary>The scaled design points of the last evaluation, k × d.</summary>
    public Span<double> Scaled => placed.Span[..Problem.Coordinates.Length];

    /// <summary>Their derivatives by the bends, where the problem is warped.</summary>
    public Span<double> BendGradients => Problem.IsWarped ? placed.Span[Problem.Coordinates.Length..] : default;

    public double[] ShapeTable { get; private set; } = [];

    public double NoiseRatio { get; private set; }

    /// <summary>Assembles and factors.</summary>
    public LikelihoodTerms Evaluate(ReadOnlySpan<double> parameters, int threads, CancellationToken cancellation)
    {
        Problem.Place(parameters, Scaled, BendGradients);
        if (parameters[Parameters.Shape] != shape)
            ShapeTable = Problem.Family.ShapeTable(shape = parameters[Parameters.Shape]);
        NoiseRatio = Parameters.NoiseRatio(parameters);
        return Factor.Factor(fill, Problem.TrendAndResponse, threads, cancellation);
    }

    public void Dispose()
    {
        Factor.Dispose();
        placed.Dispose();
    }

    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void Fill(RowBlock rows, int columns)
    {
        double* space = stackalloc double[Problem.Inputs * Rows + PanelRows], points = PinnedBuffer.Align(space);
        Pairs.Gather(Scaled, Problem.Inputs, rows.FirstRow, points);
        fixed (double* table = ShapeTable)
            Kernels.Pairs(Problem.Family).Store(new(points, placed.Start, Problem.Inputs, columns, table), rows);
        for (int row = rows.FirstRealRow; row < columns; row++)
        {
            rows[row, row] = 1 + NoiseRatio * Problem.Noise[row];
            for (int column = 0; Problem.NoiseCovariance is { } shared && column < row; column++)
                rows[row, column] += NoiseRatio * shared[row * Problem.Count + column];
        }
    }
}
