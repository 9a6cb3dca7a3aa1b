using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using static SkGpu.Kernels.NeighbourhoodLayout;

namespace SkGpu.Solvers;

/// <summary>
/// The posterior of the unknowns [u; β], given all the data. Each response gives one equation in them. That of an anchor is
/// y = u + noise. Any other is its regression on the nearest anchors and the nearest earlier responses, whose innovation
/// is gᵀu + (the trend's innovations)ᵀβ + an error of variance v. The errors are taken as independent, as they are when
/// every point is a neighbour. Variances are over τ².
/// </summary>
internal sealed class AnchorSystem
{
    private const int TargetsPerItem = 256;

    private readonly AnchoredDesign design;
    private readonly LikelihoodProblem problem;
    private readonly int anchors, order;

    // The precision of the unknowns while the equations are added, and then their covariance.
    private readonly double[] matrix;
    private readonly double[] estimates;
    private readonly Deferred<int[]>? earlier;
    private readonly Lazy<double[][]> trendRegression;

    public AnchorSystem(AnchoredDesign design, LikelihoodProblem problem, Deferred<int[]> earlier, AnchorSolution? solved,
        RunContext context, bool meanOnly)
    {
        (this.design, this.problem, this.earlier) = (design, problem, earlier);
        anchors = design.AnchorCount;
        order = anchors + design.TrendCount;
        trendRegression = new(RegressOnTrend);
        if (solved is not null)
        {
            (estimates, matrix, Weights) = (solved.Estimates, solved.Covariance, solved.Weights);
            return;
        }
        HostBackend host = context.Device.Host;
        double[] Solve(double[] system, double[] values, double[]? inverse) =>
            host.Solve(system, values, inverse, context.Cancellation)
            ?? throw new NumericalException("The anchors' covariance cannot be factored at these parameters, even with jitter.");

        double[] prior = new double[anchors * anchors], priorInverse = new double[prior.Length];
        host.Assemble(design.Function, design.AnchorCoordinates, design.AnchorCoordinates, prior);
        for (int anchor = 0; anchor < anchors; anchor++)
            prior[anchor * anchors + anchor] = 1 + design.Record(anchor)[design.Layout.NoiseField];
        Solve(prior, new double[anchors], priorInverse);
        matrix = PriorPrecision(priorInverse);

        var sums = new double[order];
        for (int anchor = 0; anchor < anchors; anchor++)
        {
            (Equation own, double response, double variance) = OwnEquation(anchor);
            Add(own, response, variance, sums, thread: 0, threads: 1);
        }
        RegressOthers(context, (first, batch) =>
            Workers.ForEach(context.Threads, context.Threads, thread => Add(first, batch, sums, thread, context.Threads),
                context.Cancellation));
        estimates = Solve(matrix, sums, meanOnly ? null : matrix);
        if (meanOnly)
            (matrix, this.earlier) = ([], null);

        double[] beta = estimates[anchors..], surface = estimates[..anchors];
        for (int anchor = 0; anchor < anchors; anchor++)
            surface[anchor] -= Vectors.Dot(beta, CarriedTrend(anchor));
        Weights = [.. Solve(prior, surface, null), .. beta];
    }

    /// <summary>Of the anchors' correlations and the trend functions, in the surface that runs through the estimates.</summary>
    public double[] Weights { get; }

    public AnchorSolution ToSolution(LikelihoodTerms terms, double[] residuals) =>
        new(terms, design.Points, estimates, matrix, Weights, residuals);

    /// <summary>
    /// Calls back, on several threads, with each target's results and the variance that the unknowns add to its regression.
    /// </summary>
    public void ForEach(NeighbourhoodBatch batch, bool withVariance, RunContext context,
        Action<int, ReadOnlySpan<double>, double> take) =>
        Workers.ForEach(context.Threads, (batch.Count + TargetsPerItem - 1) / TargetsPerItem, item =>
        {
            Equation equation = NewEquation();
            for (int target = item * TargetsPerItem; target < Math.Min((item + 1) * TargetsPerItem, batch.Count); target++)
            {
                ReadOnlySpan<double> results = Read(batch, target, equation);
                take(target, results, withVariance ? Variance(equation) : 0);
            }
        }, context.Cancellation);

    /// <summary>
    /// How far an anchor's response is from its estimate, the variance of its equation's error, and that of the estimate.
    /// </summary>
    public (double Residual, double Variance, double EstimateVariance) AtAnchor(int anchor)
    {
        (Equation own, double response, double variance) = OwnEquation(anchor);
        return (response - own.Apply(estimates), variance, Variance(own));
    }

    public Equation EquationOf(NeighbourhoodBatch batch, int target)
    {
        Equation equation = NewEquation();
        Read(batch, target, equation);
        return equation;
    }

    /// <summary>
    /// For each unknown, its covariance with each of some sums of the unknowns; with <paramref name="knownTrend"/>, given β.
    /// </summary>
    public double[] Covariances(Equation[] sums, bool knownTrend)
    {
        var covariances = new double[sums.Length * order];
        foreach ((int i, Equation sum) in sums.Index())
        {
            Span<double> row = covariances.AsSpan(i * order, order);
            sum.AddTo(row, matrix);
            double[] withTrend = knownTrend ? row[anchors..].ToArray() : [];
            for (int term = 0; term < withTrend.Length; term++)
                Vectors.AddScaled(row, -withTrend[term], trendRegression.Value[term]);
        }
        return Vectors.Transpose(covariances, order);
    }

    /// <summary>
    /// For each slot, the weight of its response in the estimate of each of some sums of the unknowns. An equation's weight is
    /// its covariance with the sum, over its error's variance, and its responses take part as they do in its innovation.
    /// </summary>
    public double[] ResponseWeights(Equation[] sums, bool knownTrend, RunContext context)
    {
        int count = sums.Length;
        double[] byUnknown = Covariances(sums, knownTrend);
        double[] weights = new double[checked(design.Points.Length * count)], ofEquation = new double[count];
        void Weigh(int slot, Equation equation, double variance)
        {
            Array.Clear(ofEquation);
            equation.AddTo(ofEquation, byUnknown, 1 / variance);
            Vectors.AddScaled(weights.AsSpan(slot * count), 1, ofEquation);
        }

        for (int anchor = 0; anchor < anchors; anchor++)
        {
            (Equation own, _, double variance) = OwnEquation(anchor);
            Weigh(anchor, own, variance);
        }
        RegressOthers(context, (first, batch) =>
        {
            Equation equation = NewEquation();
            for (int target = 0; target < batch.Count; target++)
            {
                int slot = anchors + first + target;
                Weigh(slot, equation, ErrorVariance(Read(batch, target, equation), slot));
                foreach ((int other, double weight) in design.NeighboursOf(batch, target).Where(each => each.Slot >= anchors))
                    Vectors.AddScaled(weights.AsSpan(other * count), -weight, ofEquation);
            }
        });
        return weights;
    }

    /// <summary>
    /// Regresses each response that is not an anchor's on the nearest anchors and the nearest earlier responses.
    /// </summary>
    private void RegressOthers(RunContext context, Action<int, NeighbourhoodBatch> take)
    {
        int[] neighbours = earlier!.Get(context);
        void Earlier(NearestSearch _, int target, ReadOnlySpan<double> __, Span<int> slots)
        {
            neighbours.AsSpan(target * slots.Length, slots.Length).CopyTo(slots);
            foreach (ref int slot in slots)
                slot += slot == NeighbourhoodBatch.Absent ? 0 : anchors;
        }
        design.Regress(design.Others, Earlier, context.OnHost, take);
    }

    /// <summary>For each trend coefficient, its weight in the regression of each unknown on all of them.</summary>
    private double[][] RegressOnTrend()
    {
        Matrix<double> rows = Matrix<double>.Build.DenseOfRowMajor(design.TrendCount, order, matrix[(anchors * order)..]);
        return rows.SubMatrix(0, design.TrendCount, anchors, design.TrendCount).Solve(rows).ToRowArrays();
    }

    private double ErrorVariance(ReadOnlySpan<double> results, int slot) => Math.Max(results[VarianceResult], design.Noise[slot]);

    private ReadOnlySpan<double> CarriedTrend(int anchor) =>
        design.Record(anchor).Slice(design.Layout.FirstSideField, design.TrendCount);

    /// <summary>The lower triangle of the form (u − Fβ)ᵀK⁻¹(u − Fβ), where F is the trend that the anchors carry.</summary>
    private double[] PriorPrecision(double[] inverse)
    {
        var precision = new double[order * order];
        double[][] trend = [.. Enumerable.Range(0, design.TrendCount).Select(term =>
            Enumerable.Range(0, anchors).Select(anchor => CarriedTrend(anchor)[term]).ToArray())];
        for (int anchor = 0; anchor < anchors; anchor++)
        {
            inverse.AsSpan(anchor * anchors, anchors).CopyTo(precision.AsSpan(anchor * order));
            for (int term = 0; term < trend.Length; term++)
            {
                precision[(anchors + term) * order + anchor] =
                    -Vectors.Dot(trend[term], inverse.AsSpan(anchor * anchors, anchors));
            }
        }
        for (int term = 0; term < trend.Length; term++)
        {
            Span<double> row = precision.AsSpan((anchors + term) * order);
            for (int other = 0; other <= term; other++)
                row[anchors + other] = -Vectors.Dot(trend[other], row);
        }
        return precision;
    }

    private (Equation Equation, double Response, double Variance) OwnEquation(int anchor)
    {
        double Side(int side) => problem.TrendAndResponse[side * problem.Count + design.Points[anchor]];
        IEnumerable<int> terms = Enumerable.Range(0, design.AnchorsCarryTrend ? 0 : design.TrendCount);
        return (new([anchor, .. terms.Select(term => anchors + term)], [1, .. terms.Select(Side)]), Side(design.TrendCount),
            design.Noise[anchor] - design.Record(anchor)[design.Layout.NoiseField]);
    }

    private Equation NewEquation() =>
        new([.. new int[design.NearAnchors], .. Enumerable.Range(anchors, design.TrendCount)],
            new double[design.NearAnchors + design.TrendCount]);

    /// <summary>Writes a target's equation, and returns all its results.</summary>
    private ReadOnlySpan<double> Read(NeighbourhoodBatch batch, int target, Equation equation)
    {
        NeighbourhoodLayout layout = batch.Layout;
        ReadOnlySpan<double> results = batch.Results.Span.Slice(target * layout.ResultLength, layout.ResultLength);
        batch.Neighbours.Span.Slice(target * layout.Neighbours, design.NearAnchors).CopyTo(equation.Unknowns);
        results.Slice(layout.FirstOutput, design.NearAnchors).CopyTo(equation.Coefficients);
        results.Slice(FirstInnovation, design.TrendCount).CopyTo(equation.Coefficients.AsSpan(design.NearAnchors));
        return results;
    }

    private void Add(int first, NeighbourhoodBatch batch, double[] sums, int thread, int threads)
    {
        Equation equation = NewEquation();
        for (int target = 0; target < batch.Count; target++)
        {
            ReadOnlySpan<double> results = Read(batch, target, equation);
            double variance = ErrorVariance(results, anchors + first + target);
            Add(equation, results[FirstInnovation + design.TrendCount], variance, sums, thread, threads);
        }
    }

    /// <summary>Each thread adds every equation to its own rows, so that the order of a sum never changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Equation equation, double response, double variance, double[] sums, int thread, int threads)
    {
        // Eight rows' sums share a cache line.
        const int Together = 8;
        (int[] unknowns, double[] coefficients) = equation;
        for (int i = 0; i < unknowns.Length; i++)
        {
            if (unknowns[i] / Together % threads != thread)
                continue;
            double weight = coefficients[i] / variance;
            sums[unknowns[i]] += weight * response;
            Span<double> row = matrix.AsSpan(unknowns[i] * order, order);
            for (int j = 0; j < unknowns.Length; j++)
                row[unknowns[j]] += weight * coefficients[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Variance(Equation equation)
    {
        (int[] unknowns, double[] coefficients) = equation;
        double variance = 0;
        for (int i = 0; i < unknowns.Length; i++)
        {
            ReadOnlySpan<double> row = matrix.AsSpan(unknowns[i] * order, order);
            double sum = 0;
            for (int j = 0; j < i; j++)
                sum += row[unknowns[j]] * coefficients[j];
            variance += coefficients[i] * (2 * sum + row[unknowns[i]] * coefficients[i]);
        }
        return variance;
    }

    /// <summary>A weighted sum of a few of the unknowns.</summary>
    public readonly record struct Equation(int[] Unknowns, double[] Coefficients)
    {
        /// <summary>The sum, at some values of all the unknowns.</summary>
        public double Apply(double[] values)
        {
            double sum = 0;
            for (int i = 0; i < Unknowns.Length; i++)
                sum += Coefficients[i] * values[Unknowns[i]];
            return sum;
        }

        /// <summary>Adds a multiple of the same sum of a matrix's rows, which has one for each unknown.</summary>
        public void AddTo(Span<double> target, double[] rows, double factor = 1)
        {
            for (int i = 0; i < Unknowns.Length; i++)
                Vectors.AddScaled(target, factor * Coefficients[i], rows.AsSpan(Unknowns[i] * target.Length, target.Length));
        }
    }
}
