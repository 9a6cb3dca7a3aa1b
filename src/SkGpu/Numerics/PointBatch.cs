using System.Runtime.InteropServices;
using SkGpu.Kernels;

namespace SkGpu.Numerics;

/// <summary>Predicts points that are given one after another. An empty <paramref name="mse"/> asks for the mean alone.</summary>
internal delegate void Predictor(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse);

/// <summary>Points that are listed, or consecutive ones of a grid.</summary>
internal readonly ref struct PointBatch
{
    private const int PointsTogether = 1 << 16;

    public PointBatch(ReadOnlySpan<double> points, int inputs)
    {
        Listed = points;
        (Inputs, Count) = (inputs, points.Length / inputs);
    }

    public PointBatch(GridPoints grid, long first, int count) =>
        (Grid, First, Inputs, Count) = (grid, first, grid.Axes.Length, count);

    public ReadOnlySpan<double> Listed { get; }

    public GridPoints? Grid { get; }

    /// <summary>The grid's number for the first point.</summary>
    public long First { get; }

    public int Inputs { get; }

    public int Count { get; }

    /// <summary>
    /// Places from 0 to below a count, spread so that no period in the points' order is missed. A phase gives others.
    /// </summary>
    public static long[] Spread(int places, long count, long phase = 0)
    {
        var random = new RandomStream(phase);
        return [.. Enumerable.Range(0, places)
            .Select(place => Math.Min((long)((place + random.NextDouble()) / places * count), count - 1))];
    }

    public PointBatch Slice(int first, int count) =>
        Grid is null ? new(Listed.Slice(first * Inputs, count * Inputs), Inputs) : new(Grid, First + first, count);

    /// <summary>The points at some places, one after another.</summary>
    public double[] Pick(ReadOnlySpan<long> places)
    {
        var points = new double[places.Length * Inputs];
        for (int i = 0; i < places.Length; i++)
        {
            Span<double> point = points.AsSpan(i * Inputs, Inputs);
            if (Grid is null)
                Listed.Slice((int)places[i] * Inputs, Inputs).CopyTo(point);
            else
                Grid.Fill(First + places[i], point);
        }
        return points;
    }

    public void PredictAll(Span<double> mean, Span<double> mse, Predictor predict)
    {
        if (Grid is null)
        {
            predict(Listed, mean, mse);
            return;
        }
        var points = new double[Math.Min(PointsTogether, Count) * Inputs];
        for (int done = 0, size; done < Count; done += size)
        {
            size = Math.Min(PointsTogether, Count - done);
            Grid.Fill(First + done, points.AsSpan(0, size * Inputs));
            predict(points.AsSpan(0, size * Inputs), mean.Slice(done, size), mse.IsEmpty ? [] : mse.Slice(done, size));
        }
    }

    /// <summary>Predicts the points that another method missed. Their means are <see cref="double.NaN"/>, bit for bit.</summary>
    public void PredictMissed(Span<double> mean, Span<double> mse, Predictor predict)
    {
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(mean);
        var places = new List<long>();
        for (int next = 0; next < Count;)
        {
            int skipped = bits[next..].IndexOf(BitConverter.DoubleToInt64Bits(double.NaN));
            next = skipped < 0 ? Count : next + skipped + 1;
            if (skipped >= 0)
                places.Add(next - 1);
            if (places.Count < PointsTogether && next < Count)
                continue;
            PredictAt(CollectionsMarshal.AsSpan(places), mean, mse, predict);
            places.Clear();
        }
    }

    private void PredictAt(ReadOnlySpan<long> places, Span<double> mean, Span<double> mse, Predictor predict)
    {
        if (places.IsEmpty)
            return;
        double[] means = new double[places.Length], mses = new double[mse.IsEmpty ? 0 : places.Length];
        predict(Pick(places), means, mses);
        for (int i = 0; i < means.Length; i++)
            mean[(int)places[i]] = means[i];
        for (int i = 0; i < mses.Length; i++)
            mse[(int)places[i]] = mses[i];
    }
}
