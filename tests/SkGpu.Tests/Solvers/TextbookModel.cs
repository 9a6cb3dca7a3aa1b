using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace SkGpu.Tests.Solvers;

/// <summary>A weighted sum of the surface's values, with each replication's estimate of it.</summary>
internal sealed record Functional(double[] DesignPoint, (double Weight, double[] X)[] Terms, double[] Estimates);

/// <summary>Universal kriging with a linear trend and sample noise, by the textbook's formulas on whole matrices.</summary>
internal sealed class TextbookModel
{
    private readonly Functional[] observed;
    private readonly Func<double[], double[], double> covariance;
    private readonly bool paired;
    private readonly Matrix<double> inverse, trend, trendCovariance;
    private readonly Vector<double> beta, residual;

    public TextbookModel(IEnumerable<Functional> functionals, Func<double[], double[], double> covariance, bool paired = false)
    {
        (observed, this.covariance, this.paired) = ([.. functionals], covariance, paired);
        Matrix<double> sigma = Matrix<double>.Build.Dense(observed.Length, observed.Length, (i, j) =>
            observed[i].Terms.Sum(a => a.Weight * Cross(observed[j], a.X)) +
                (!paired && observed[i].DesignPoint != observed[j].DesignPoint ? 0
                : observed[i].Estimates.Covariance(observed[j].Estimates) / observed[i].Estimates.Length));
        var means = Vector<double>.Build.DenseOfEnumerable(observed.Select(item => item.Estimates.Average()));
        trend = Matrix<double>.Build.DenseOfRowVectors(observed.Select(item =>
            item.Terms.Select(term => term.Weight * Features(term.X)).Aggregate((a, b) => a + b)));
        inverse = sigma.Inverse();
        trendCovariance = (trend.Transpose() * inverse * trend).Inverse();
        beta = trendCovariance * (trend.Transpose() * (inverse * means));
        residual = means - trend * beta;
        LogLikelihood =
            -0.5 * (means.Count * Math.Log(2 * Math.PI) + sigma.Cholesky().DeterminantLn + residual * inverse * residual);
    }

    public double LogLikelihood { get; }

    /// <summary>For each design point, the responses extrapolated by each of these moves.</summary>
    public static IEnumerable<Functional> Extrapolated(Run[] runs, params double[][] moves) =>
        runs.GroupBy(run => run.X).SelectMany(point => moves.Select(move => new Functional(point.Key,
            [(1, [.. point.Key.Zip(move, (x, step) => x + step)])],
            [.. point.Select(run => run.Outputs[0] + move.Zip(run.Outputs[1..], (step, slope) => step * slope).Sum())])));

    /// <summary>The derivatives by some inputs, as central differences of the surface.</summary>
    public static IEnumerable<Functional> Derivatives(Run[] runs, int[] inputs, double step) =>
        runs.GroupBy(run => run.X).SelectMany(point => inputs.Select(input => new Functional(point.Key,
            [(0.5 / step, Runs.Moved(point.Key, input, step)), (-0.5 / step, Runs.Moved(point.Key, input, -step))],
            [.. point.Select(run => run.Outputs[1 + input])])));

    public Prediction Predict(double[] x)
    {
        double mean = Features(x) * beta + inverse * Cross(x) * residual;
        return new(mean, Covariance(x, x));
    }

    /// <summary>The posterior covariance of the surface at two points.</summary>
    public double Covariance(double[] a, double[] b)
    {
        Vector<double> Rest(double[] x) => Features(x) - trend.Transpose() * (inverse * Cross(x));
        return covariance(a, b) - Cross(a) * inverse * Cross(b) + Rest(a) * trendCovariance * Rest(b);
    }

    /// <summary>Holds a model to this one: its likelihood, its predictions, and the leaving out of one design point.</summary>
    public void Check(KrigingModel model, double relative)
    {
        Models.Samples.Close(LogLikelihood, model.LogLikelihood, relative, relative);
        Models.Samples.Close([.. beta], model.Beta, relative, relative);
        double[] left = model.Data.Inputs(2).ToArray();
        ValidationPoint point = model.LeaveOneOut().Points[2];
        var without = new TextbookModel(observed.Where(item => !item.DesignPoint.SequenceEqual(left)), covariance, paired);
        double[][] points = [.. Runs.Scattered(5, left.Length), left, Runs.Moved(left, 0, -0.3)];
        foreach ((Prediction expected, Prediction actual) in points.Select(x => (Predict(x), model.Predict(x)))
            .Append((without.Predict(left), new(point.Mean, point.Mse))))
        {
            Models.Samples.Close([expected.Mean, expected.Mse], [actual.Mean, actual.Mse], relative);
        }
    }

    private static Vector<double> Features(double[] x) => Vector<double>.Build.Dense([1, .. x]);

    private Vector<double> Cross(double[] x) => Vector<double>.Build.DenseOfEnumerable(observed.Select(item => Cross(item, x)));

    private double Cross(Functional item, double[] x) => item.Terms.Sum(term => term.Weight * covariance(term.X, x));
}
