namespace SkGpu.Kernels;

/// <summary>
/// Points that exist only as the kernels read them, for checks: each is d scaled coordinates and p trend functions.
/// A backend is given stand-ins, whose first input is the number of the point that is meant.
/// </summary>
internal sealed class PreparedPoints(double[][] prepared, int inputs) : IPointEncoder
{
    /// <summary>Stand-ins for so many points, going round the prepared ones.</summary>
    public double[] StandIns(int count)
    {
        var points = new double[count * inputs];
        for (int point = 0; point < count; point++)
            points[point * inputs] = point % prepared.Length;
        return points;
    }

    public void Encode(ReadOnlySpan<double> points, Span<double> features, int stride)
    {
        for (int point = 0; point < points.Length / inputs; point++)
        {
            double[] values = prepared[(int)points[point * inputs]];
            for (int feature = 0; feature < values.Length; feature++)
                features[feature * stride + point] = values[feature];
        }
    }
}
