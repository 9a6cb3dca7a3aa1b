using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Host;

/// <summary>One thread's workspace for the correlations and means of blocks of points, in floats.</summary>
internal abstract unsafe class SingleCorrelator : IDisposable
{
    /// <summary>A panel of floats has so many rows, and a block three panels.</summary>
    public const int PanelRows = 2 * RowBlock.PanelRows, Rows = RowBlock.Panels * PanelRows;

    private const int TermsInFloats = RoundedDesign.TermsInFloats;

    private readonly PredictionModel model;
    private readonly RoundedDesign rounded;
    private readonly PinnedBuffer buffer;
    private readonly double* features, means;
    private readonly float* coordinates, sums;

    protected SingleCorrelator(PredictionModel model)
    {
        (this.model, rounded) = (model, model.Rounded!);
        int inputs = model.Function.Inputs, featureCount = (inputs + model.TrendCount) * Rows;
        buffer = new PinnedBuffer(featureCount + Rows + (inputs + 1) * Rows / 2);
        features = buffer.Start;
        means = features + featureCount;
        sums = (float*)(means + Rows);
        coordinates = sums + Rows;
    }

    /// <summary>
    /// Writes the means. Unless the target is null, it gets the correlations and trend features, in so many columns.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Correlate(double* points, int size, float* target, int width, double* mean)
    {
        int inputs = model.Function.Inputs, count = model.Count;
        Encode(points, size);
        new Span<double>(means, Rows).Clear();
        fixed (float* design = rounded.Design, weights = rounded.Weights)
        {
            for (int first = 0; first < count; first += TermsInFloats)
            {
                Sum(coordinates, design + (nint)first * inputs, inputs, Math.Min(TermsInFloats, count - first),
                    target is null ? null : target + (nint)first * PanelRows, (nint)width * PanelRows, weights + first, sums);
                for (int j = 0; j < Rows; j++)
                    means[j] += sums[j];
            }
        }

        for (int j = 0; j < size; j++)
            mean[j] = model.Offset + rounded.Unit * means[j];
        for (int term = 0; term < model.TrendCount; term++)
        {
            double weight = model.Weights[count + term];
            for (int j = 0; j < size; j++)
                mean[j] += weight * features[(inputs + term) * Rows + j];
        }
        if (target is not null)
            StoreTrend(target, width);
    }

    public void Dispose() => buffer.Dispose();

    protected abstract void Sum(float* points, float* design, int inputs, int columns, float* target, nint stride, float* weights,
        float* totals);

    [MethodImpl(AggressiveOptimization)]
    private void Encode(double* points, int size)
    {
        int inputs = model.Function.Inputs;
        var encoded = new Span<double>(features, (inputs + model.TrendCount) * Rows);
        if (size < Rows)
            encoded.Clear();
        model.Encoder.Encode(new ReadOnlySpan<double>(points, size * inputs), encoded, Rows);
        for (int input = 0; input < inputs; input++)
        {
            double centre = rounded.Centre[input];
            for (int at = input * Rows; at < (input + 1) * Rows; at++)
                coordinates[at] = (float)(features[at] - centre);
        }
    }

    /// <summary>Fills the columns after the design points': the trend's features, and then zeros.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void StoreTrend(float* target, int width)
    {
        for (int term = 0, count = model.Count; count + term < width; term++)
        {
            double* values = term < model.TrendCount ? features + (model.Function.Inputs + term) * Rows : null;
            for (int panel = 0; panel < RowBlock.Panels; panel++)
            {
                float* column = target + ((nint)panel * width + count + term) * PanelRows;
                for (int j = 0; j < PanelRows; j++)
                    column[j] = values is null ? 0 : (float)values[panel * PanelRows + j];
            }
        }
    }
}

internal sealed unsafe class SingleCorrelator<T, TFamily>(PredictionModel model) : SingleCorrelator(model)
    where T : unmanaged, ISingleVector<T>
    where TFamily : struct, ICorrelation<T, PointerShape>
{
    protected override void Sum(float* points, float* design, int inputs, int columns, float* target, nint stride, float* weights,
        float* totals)
    {
        void Correlate<TStore>()
            where TStore : struct, IFlag =>
            PairLoop<T, float, TFamily>.Correlate<TStore, Yes, No>(
                points, design, inputs, columns, default, target, stride, weights, totals);
        if (target is null)
            Correlate<No>();
        else
            Correlate<Yes>();
    }
}
