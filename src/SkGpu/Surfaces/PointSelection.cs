namespace SkGpu.Surfaces;

/// <summary>Some of a batch's points, one after another, with their places in it.</summary>
internal sealed record PointSelection(int[] Places, double[] Points)
{
    /// <summary>Those whose mark passes a test. There is one mark for each point.</summary>
    public static PointSelection Of(ReadOnlySpan<double> points, double[] marks, Func<double, bool> takes)
    {
        int inputs = points.Length / Math.Max(marks.Length, 1);
        int[] places = [.. Enumerable.Range(0, marks.Length).Where(point => takes(marks[point]))];
        var own = new double[places.Length * inputs];
        for (int i = 0; i < places.Length; i++)
            points.Slice(places[i] * inputs, inputs).CopyTo(own.AsSpan(i * inputs));
        return new(places, own);
    }

    /// <summary>So many values for each of these points, at their places in a list that is otherwise zero.</summary>
    public double[] Spread(double[] values, int length, int each = 1)
    {
        var spread = new double[length];
        for (int at = 0; at < values.Length; at++)
            spread[Places[at / each] * each + at % each] = values[at];
        return spread;
    }
}
