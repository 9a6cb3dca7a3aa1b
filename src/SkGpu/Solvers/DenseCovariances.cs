using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>
/// Whole matrices of the dense posterior, row after row, for the features that need more than a mean and an MSE.
/// </summary>
internal sealed class DenseCovariances(DensePosterior posterior, Work work)
{
    private readonly PredictionModel model = posterior.Model;
    private readonly double[] whitening = posterior.WhiteningRows();
    private double[]? transposed;

    /// <summary>k + p.</summary>
    public int Order => model.Whitening.Order;

    /// <summary>For each point, W·[its correlations with the design points; its trend functions].</summary>
    public double[] Whiten(ReadOnlySpan<double> points)
    {
        int count = points.Length / model.Function.Inputs, k = model.Count;
        double[] correlations = Correlations(posterior.Encoder.Place(points), model.Design);
        double[] trend = new double[model.TrendCount * count], rows = new double[checked(count * Order)];
        if (Order > k)
            posterior.Encoder.Trend.Evaluate(points, trend, count);
        for (int point = 0; point < count; point++)
        {
            correlations.AsSpan(point * k, k).CopyTo(rows.AsSpan(point * Order));
            for (int term = 0; term < Order - k; term++)
                rows[point * Order + k + term] = trend[term * count + point];
        }
        return Multiply(rows, whitening);
    }

    /// <summary>
    /// The posterior covariance of each point of <paramref name="a"/> with each of <paramref name="b"/>, over τ².
    /// </summary>
    public double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double[] covariance = Correlations(posterior.Encoder.Place(a), posterior.Encoder.Place(b));
        double[] left = Whiten(a), explained = Multiply(left, Signed(a == b ? [.. left] : Whiten(b)));
        for (int at = 0; at < covariance.Length; at++)
            covariance[at] -= explained[at];
        return covariance;
    }

    /// <summary>
    /// For each point, A⁻¹ times its correlations: the k weights that its prediction gives the design points' residuals.
    /// </summary>
    public double[] Weights(ReadOnlySpan<double> points) => Multiply(Whiten(points), Transposed(model.Count));

    /// <summary>For each point, half the derivative of mse/τ² by each of its k correlations and p trend functions.</summary>
    public double[] VarianceSlopes(ReadOnlySpan<double> points) =>
        Array.ConvertAll(Multiply(Signed(Whiten(points)), transposed ??= Transposed(Order)), value => -value);

    /// <summary>The transpose of the whitening matrix's leading square, in rows of <see cref="Order"/>.</summary>
    private double[] Transposed(int size)
    {
        var result = new double[size * Order];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
                result[column * Order + row] = whitening[row * Order + column];
        }
        return result;
    }

    private double[] Signed(double[] whitened)
    {
        for (int start = 0; start < whitened.Length; start += Order)
        {
            foreach (ref double value in whitened.AsSpan(start + model.Count, Order - model.Count))
                value = -value;
        }
        return whitened;
    }

    private double[] Multiply(double[] a, double[] b) => work.Device.Host.MultiplyTransposed(a, b, Order, work.Cancellation);

    private double[] Correlations(double[] rows, double[] columns)
    {
        int inputs = model.Function.Inputs;
        var correlations = new double[checked(rows.Length / inputs * (columns.Length / inputs))];
        work.Device.Backend.Assemble(model.Function, rows, columns, correlations);
        return correlations;
    }
}
