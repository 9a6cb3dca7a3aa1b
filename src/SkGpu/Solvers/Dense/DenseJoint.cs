using SkGpu.Kernels;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>Whole matrices of a <see cref="DensePosterior"/>, row after row.</summary>
internal sealed class DenseJoint(KernelSum sum, Whitening whitening, RunContext context) : JointPosterior
{
    // An integral and the search that uses it hold about so many k × k matrices.
    private const int PointsTogether = 2048, IntegralSquares = 12;

    private readonly PredictionModel model = sum.Model;

    /// <summary>k + p.</summary>
    private int Order => whitening.Order;

    public override double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] covariance = Prior(a, b), left = Whiten(a);
        Vectors.AddScaled(covariance, -1, Explained(left, a == b ? left : Whiten(b)));
        return covariance;
    }

    /// <summary>The same, with what <see cref="Solve"/> gave for the points of <paramref name="b"/>.</summary>
    public double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b, double[] solved)
    {
        double[] covariance = Prior(a, b);
        Vectors.AddScaled(covariance, -1, whitening.Products(Features(a), solved));
        return covariance;
    }

    /// <summary>
    /// The correlation of each point of <paramref name="a"/> with each of <paramref name="b"/>, before any data.
    /// </summary>
    public double[] Prior(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => Correlations(sum.Map.Place(a), sum.Map.Place(b));

    /// <summary>aᵀSb for each pair of whitened vectors.</summary>
    public double[] Explained(double[] a, double[] b) => whitening.Products(a, ScaleTrend([.. b], -1));

    /// <summary>WᵀS times each whitened vector, which it overwrites.</summary>
    public double[] Solve(double[] whitened) => whitening.TransposeTimes(ScaleTrend(whitened, -1));

    public double[] Whiten(ReadOnlySpan<double> points) => WhitenFeatures(Features(points));

    public double[] WhitenFeatures(double[] features) => whitening.Times(features);

    public override double[] Weights(ReadOnlySpan<double> points, bool knownTrend) =>
        Resize(whitening.TransposeTimes(ScaleTrend(Whiten(points), knownTrend ? 0 : -1)), Order, model.Count);

    /// <remarks>The MSE's derivative by each of a point's correlations and trend features is −2τ² times WᵀSW of them.</remarks>
    public override double[] MseGradients(ReadOnlySpan<double> points)
    {
        double[] weights = Solve(Whiten(points));
        foreach (ref double weight in weights.AsSpan())
            weight *= -2 * model.Variance;
        return sum.Gradients(points, weights, Order, stride: Order, context);
    }

    /// <remarks>Points are whitened and then summed. Sums of raw correlations would lose the small eigenvalues.</remarks>
    public override WeightMoments? Integrate(double[] points, double[] masses)
    {
        if (DenseMemory.Obstacle(model.Count, Order - model.Count, IntegralSquares) is not null)
            return null;
        var outer = new double[Order * Order];
        IEnumerable<double[]> batches = points.Chunk(PointsTogether * sum.Map.Inputs);
        foreach ((double[] batch, double[] own) in batches.Zip(masses.Chunk(PointsTogether)))
        {
            double[] rows = Features(batch);
            for (int point = 0; point < own.Length; point++)
                Vectors.Scale(rows.AsSpan(point * Order, Order), Math.Sqrt(own[point]));
            Vectors.AddScaled(outer, 1, whitening.OuterProducts(rows));
        }
        double explained = Enumerable.Range(0, Order).Sum(row => (row < model.Count ? 1 : -1) * outer[row * Order + row]);
        (double[] precision, double[] products) = whitening.SignedProducts(outer, model.Count);
        return new(precision, products, masses.Sum() - explained);
    }

    /// <summary>P's first <paramref name="count"/> rows and columns, times each of some vectors of that length.</summary>
    public double[] TimesPrecision(double[] vectors, int count)
    {
        double[] whitened = whitening.Times(Resize(vectors, count, Order));
        return Resize(Solve(whitened), Order, count);
    }

    /// <summary>
    /// What the data takes from any point's prior covariance with a weighted sum of these points, as weights of its correlations
    /// with the design points and of its trend features.
    /// </summary>
    public double[] SolveSum(double[] points, double[] coefficients)
    {
        double[] features = points.Length > 0 ? Features(points) : [], combined = new double[Order];
        for (int point = 0; point < coefficients.Length; point++)
            Vectors.AddScaled(combined, coefficients[point], features.AsSpan(point * Order, Order));
        return Solve(WhitenFeatures(combined));
    }

    /// <summary>Cuts each row short, or fills it up with zeros.</summary>
    private static double[] Resize(double[] rows, int from, int to)
    {
        int count = rows.Length / from;
        var resized = new double[checked(count * to)];
        for (int row = 0; row < count; row++)
            rows.AsSpan(row * from, Math.Min(from, to)).CopyTo(resized.AsSpan(row * to));
        return resized;
    }

    /// <summary>For each point, its correlations with the design points and then its trend features.</summary>
    public double[] Features(ReadOnlySpan<double> points)
    {
        int count = points.Length / sum.Map.Inputs;
        double[] rows = Resize(Correlations(sum.Map.Place(points), model.Design), model.Count, Order);
        double[] features = Order > model.Count ? sum.Trend.Values(points) : [];
        for (int at = 0; at < features.Length; at++)
        {
            (int feature, int point) = Math.DivRem(at, count);
            rows[point * Order + model.Count + feature] = features[at];
        }
        return rows;
    }

    /// <summary>Multiplies the trend's part of each whitened vector, in place.</summary>
    private double[] ScaleTrend(double[] whitened, double factor)
    {
        for (int start = 0; start < whitened.Length; start += Order)
        {
            foreach (ref double value in whitened.AsSpan(start + model.Count, Order - model.Count))
                value *= factor;
        }
        return whitened;
    }

    private double[] Correlations(double[] rows, double[] columns)
    {
        int inputs = model.Function.Inputs;
        var correlations = new double[checked(rows.Length / inputs * (columns.Length / inputs))];
        context.Device.Backend.Assemble(model.Function, rows, columns, correlations);
        return correlations;
    }
}
