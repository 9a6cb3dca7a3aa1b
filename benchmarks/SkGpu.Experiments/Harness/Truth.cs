using SkGpu.Simulations;

namespace SkGpu.Experiments.Harness;

/// <summary>The exact response at test points, against which a metamodel is scored.</summary>
internal sealed class Truth(double[][] points, double[] values)
{
    public double[] Points { get; } = [.. points.SelectMany(point => point)];

    public double[] Values => values;

    public static Truth Of(Simulation simulation, double[][] points, int output = 0) =>
        new(points, [.. points.Select(point => simulation.ExactMean(point, output)!.Value)]);

    public double SquaredError(KrigingModel model) => Errors(model).Average(error => error * error);

    public double RelativeSquaredError(KrigingModel model) =>
        Errors(model).Zip(values, (error, y) => error / y).Average(e => e * e);

    public (double[] Mean, double[] Mse) Predict(KrigingModel model)
    {
        double[] mean = new double[values.Length], mse = new double[values.Length];
        model.Predict(Points, mean, mse, Trials.Device);
        return (mean, mse);
    }

    /// <summary>
    /// The share of the points at which the truth is within so many √MSE of the mean; by default, a 95% interval.
    /// </summary>
    public double Coverage((double[] Mean, double[] Mse) predicted, double deviations = 1.959964) =>
        values.Select((y, i) => Math.Abs(predicted.Mean[i] - y) <= deviations * Math.Sqrt(predicted.Mse[i]) ? 1.0 : 0).Average();

    private IEnumerable<double> Errors(KrigingModel model)
    {
        var mean = new double[values.Length];
        model.Predict(Points, mean, device: Trials.Device);
        return mean.Zip(values, (predicted, y) => predicted - y);
    }
}
