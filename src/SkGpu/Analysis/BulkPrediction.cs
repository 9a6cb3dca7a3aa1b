using SkGpu.Models;

namespace SkGpu.Analysis;

/// <summary>Prediction at lists of points. It is all that the analyses ask of a model, so they work with every solver.</summary>
internal static class BulkPrediction
{
    public static double[] Means(this KrigingModel model, IReadOnlyList<double[]> points, Work work)
    {
        var mean = new double[points.Count];
        if (mean.Length > 0)
            model.Predict(Flatten(points), mean, default, work.Device, work.Cancellation);
        return mean;
    }

    public static Prediction[] Predictions(this KrigingModel model, IReadOnlyList<double[]> points, Work work)
    {
        double[] mean = new double[points.Count], mse = new double[points.Count];
        if (mean.Length > 0)
            model.Predict(Flatten(points), mean, mse, work.Device, work.Cancellation);
        return [.. mean.Zip(mse, (value, error) => new Prediction(value, error))];
    }

    public static double[] Flatten(IReadOnlyList<double[]> points)
    {
        int inputs = points.Count > 0 ? points[0].Length : 0;
        var flat = new double[points.Count * inputs];
        for (int i = 0; i < points.Count; i++)
            points[i].CopyTo(flat, i * inputs);
        return flat;
    }
}
