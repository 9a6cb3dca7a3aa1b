using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Host;

/// <summary>
/// Small likelihoods with one row of parameters in each vector lane. A small factorisation is a chain of square roots
/// and divisions that leaves a vector unit idle; this way every step works on a full vector, with no shuffle.
/// </summary>
internal abstract class LaneLikelihood : IDisposable
{
    // Beyond this the matrices outgrow the L1 cache, and the blocked factorisation is faster.
    private const int MostPoints = 56;

    public static bool Suits(LikelihoodProblem problem) =>
        problem is { Count: <= MostPoints, IsWarped: false, NoiseCovariance: null } && !problem.Family.HasShape();

    /// <summary>Adds no jitter: a matrix that needs it comes back as a failure.</summary>
    public abstract void Evaluate(ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results);

    public abstract void Dispose();
}

internal sealed unsafe class LaneLikelihood<T, TFamily> : LaneLikelihood
    where T : unmanaged, IVector<T>
    where TFamily : struct, ICorrelation<T, PointerShape>
{
    // Rows are updated four at a time, and the last group may run past the matrix into spare rows.
    private const int Group = 4;

    private readonly LikelihoodProblem problem;
    private readonly PinnedBuffer buffer;
    private readonly int count, sides;

    // The matrix has rows of `count`, with the sides below the triangle.
    private readonly T* matrix, scales, triangle;

    public LaneLikelihood(LikelihoodProblem problem)
    {
        this.problem = problem;
        (count, sides) = (problem.Count, problem.TrendCount + 1);
        int cells = (count + sides + Group) * count;
        buffer = new PinnedBuffer((cells + problem.Inputs + sides * sides) * T.Count);
        buffer.Span.Clear();
        matrix = (T*)buffer.Start;
        scales = matrix + cells;
        triangle = scales + problem.Inputs;
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results)
    {
        int width = problem.ParameterCount;
        double* ratios = stackalloc double[T.Count], terms = stackalloc double[3 * T.Count];
        for (int first = 0; first < results.Length; first += T.Count)
        {
            for (int lane = 0; lane < T.Count; lane++)
            {
                ReadOnlySpan<double> row = parameters.Slice(Math.Min(first + lane, results.Length - 1) * width, width);
                ratios[lane] = Parameters.NoiseRatio(row);
                for (int input = 0; input < problem.Inputs; input++)
                    ((double*)(scales + input))[lane] = row[Parameters.Scale(input)];
            }
            Assemble(T.Load(ratios));
            T.Store(Factor(), terms);
            (T quadraticForm, T trendLogDeterminant) = TrendProjection<T>.Apply(matrix + count * count,
                sides - 1, count, triangle);
            T.Store(quadraticForm, terms + T.Count);
            T.Store(trendLogDeterminant, terms + 2 * T.Count);
            for (int lane = 0; lane < Math.Min(T.Count, results.Length - first); lane++)
                results[first + lane] = new(terms[lane], terms[T.Count + lane], terms[2 * T.Count + lane], Jitter: 0);
        }
    }

    public override void Dispose() => buffer.Dispose();

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Assemble(T noiseRatio)
    {
        int inputs = problem.Inputs;
        fixed (double* coordinates = problem.Coordinates)
        {
            for (int a = 0; a < count; a++)
            {
                T* row = matrix + a * count;
                double* here = coordinates + a * inputs, there = coordinates;

                // Two at a time. The second of an odd row lands on the diagonal, which is written last.
                for (int b = 0; b < a; b += 2, there += 2 * inputs)
                {
                    T sum0 = default, sum1 = default, product0 = T.Of(1), product1 = T.Of(1);
                    for (int input = 0; input < inputs; input++)
                    {
                        T u = T.Broadcast(here + input);
                        TFamily.Include((u - T.Broadcast(there + input)) * scales[input], default, ref sum0, ref product0);
                        TFamily.Include((u - T.Broadcast(there + inputs + input)) * scales[input],
                            default, ref sum1, ref product1);
                    }
                    row[b] = TFamily.Finish(sum0, product0);
                    row[b + 1] = TFamily.Finish(sum1, product1);
                }
                row[a] = T.Fma(noiseRatio, T.Of(problem.Noise[a]), T.Of(1));
            }
        }
        for (int at = 0; at < problem.TrendAndResponse.Length; at++)
            matrix[count * count + at] = T.Of(problem.TrendAndResponse[at]);
    }

    /// <summary>Factors the triangle and whitens the sides. Returns ln |A|, or NaN in a lane that failed.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private T Factor()
    {
        nint n = count;
        T logDeterminant = default, inverse = default, smallest = T.Of(Jitter.SmallestPivot);
        for (nint c = 0; c < n; c++)
        {
            T* pivotRow = matrix + c * n;
            for (T* row = pivotRow; row < matrix + (n + sides) * n; row += Group * n)
            {
                T x0 = row[c], x1 = row[n + c], x2 = row[2 * n + c], x3 = row[3 * n + c];
                for (T* l = pivotRow, at = row; l < pivotRow + c; l++, at++)
                {
                    x0 = T.Fnma(*l, at[0], x0);
                    x1 = T.Fnma(*l, at[n], x1);
                    x2 = T.Fnma(*l, at[2 * n], x2);
                    x3 = T.Fnma(*l, at[3 * n], x3);
                }
                if (row == pivotRow)
                {
                    inverse = T.IfLess(smallest, x0, T.Of(1) / T.Sqrt(x0), T.Of(0));
                    logDeterminant += T.IfLess(smallest, x0, Elementary<T>.Log(x0), T.Of(double.NaN));
                }
                row[c] = x0 * inverse;
                row[n + c] = x1 * inverse;
                row[2 * n + c] = x2 * inverse;
                row[3 * n + c] = x3 * inverse;
            }
        }
        return logDeterminant;
    }
}
