using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Analysis;

/// <summary>
/// An output over the uncertain inputs, as a function of the others. Every setting meets the same draws, so it is as smooth as
/// the model.
/// </summary>
/// <param name="model">Of the output.</param>
/// <param name="inputs">The uncertain ones. A setting's own values of them are replaced.</param>
/// <param name="draws">Points that hold their values.</param>
internal abstract class UncertainOutput(Metamodel model, int[] inputs, double[][] draws) : IOutput
{
    private const int PointsTogether = 1 << 16;

    public string Name => model.Data.ResponseName;

    public Link Link => model.Link;

    protected Metamodel Model => model;

    protected int DrawCount => draws.Length;

    public abstract Prediction[] Predict(IReadOnlyList<double[]> points, RunContext context);

    public abstract double[] Means(IReadOnlyList<double[]> points, RunContext context);

    /// <summary>They are taken as those at the settings themselves, where the uncertain inputs are at their medians.</summary>
    public double[]? Correlations(IReadOnlyList<double[]> a, IReadOnlyList<double[]> b, RunContext context) =>
        new ModelOutput(model).Correlations(a, b, context);

    /// <summary>Takes the settings in batches. It passes each batch's points, and gets a result for each setting.</summary>
    protected T[] InBatches<T>(IReadOnlyList<double[]> settings, Func<double[], IEnumerable<T>> compute) =>
        [.. settings.Chunk(Math.Max(PointsTogether / draws.Length, 1)).SelectMany(batch => compute(Expand(batch, draws.Length)))];

    /// <summary>Each setting at the first few draws, point after point.</summary>
    protected double[] Expand(double[][] settings, int count)
    {
        int width = model.Data.InputCount, at = 0;
        var points = new double[settings.Length * count * width];
        foreach (double[] setting in settings)
        {
            for (int draw = 0; draw < count; draw++, at += width)
            {
                setting.CopyTo(points, at);
                foreach (int input in inputs)
                    points[at + input] = draws[draw][input];
            }
        }
        return points;
    }
}
