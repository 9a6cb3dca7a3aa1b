using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Analysis;

/// <summary>All that a search for a setting knows of one output. Points have a value for each of the model's inputs.</summary>
internal interface IOutput
{
    string Name { get; }

    /// <summary>Gives the shape of a prediction's error, and so its intervals and probabilities.</summary>
    Link Link { get; }

    Prediction[] Predict(IReadOnlyList<double[]> points, RunContext context);

    /// <summary>The means alone, where they cost less.</summary>
    double[] Means(IReadOnlyList<double[]> points, RunContext context) =>
        Array.ConvertAll(Predict(points, context), at => at.Mean);

    /// <summary>The first of the points at which the mean times a sign is least.</summary>
    double[] Lowest(IReadOnlyList<double[]> points, double sign, RunContext context) =>
        points[Means(points, context).Index().MinBy(mean => sign * mean.Item).Index];

    /// <summary>For each of so many plausible surfaces, its value at each point. Null where they cannot be drawn.</summary>
    double[][]? Draw(IReadOnlyList<double[]> points, int paths, long seed, RunContext context) => null;

    /// <summary>
    /// The correlation of the error at each point of <paramref name="a"/> with that at each of <paramref name="b"/>, row after
    /// row. Null where it is not known; the errors are then taken as independent, which rules fewer settings out.
    /// </summary>
    double[]? Correlations(IReadOnlyList<double[]> a, IReadOnlyList<double[]> b, RunContext context) => null;
}

/// <summary>The mean response of a model.</summary>
internal sealed class ModelOutput(Metamodel model) : IOutput
{
    public string Name => model.Data.ResponseName;

    public Link Link => model.Link;

    public Prediction[] Predict(IReadOnlyList<double[]> points, RunContext context) => model.Surface.Predictions(points, context);

    public double[] Means(IReadOnlyList<double[]> points, RunContext context) => model.Surface.Means(points, context);

    public double[] Lowest(IReadOnlyList<double[]> points, double sign, RunContext context) =>
        model.Surface.Lowest(points, sign, context);

    public double[][]? Draw(IReadOnlyList<double[]> points, int paths, long seed, RunContext context) =>
        model.Surface.TryDrawPaths(Vectors.Flatten(points), paths, seed, context);

    public double[]? Correlations(IReadOnlyList<double[]> a, IReadOnlyList<double[]> b, RunContext context)
    {
        IJointSurface latent = model.Latent;
        if (a.Count == 0 || b.Count == 0 || !latent.CanAffordCovariances(a.Count + b.Count))
            return null;
        double[] rows = Vectors.Flatten(a), columns = Vectors.Flatten(b);
        double[] rowMses = latent.Predict(rows, context).Mse, columnMses = latent.Predict(columns, context).Mse;
        double[] correlations = latent.Covariances(rows, columns, context);
        for (int at = 0; at < correlations.Length; at++)
        {
            double scale = Math.Sqrt(rowMses[at / b.Count]) * Math.Sqrt(columnMses[at % b.Count]);
            correlations[at] = scale > 0 ? Math.Clamp(correlations[at] * latent.Variance / scale, -1, 1) : 0;
        }
        return correlations;
    }
}
