using ILGPU;

namespace SkGpu.Kernels.Devices;

internal struct RoundArguments
{
    /// <summary>Lines of <see cref="Stride"/> values: the scaled coordinates, and then the trend functions.</summary>
    public ArrayView<double> Features;

    /// <summary>For each line: <see cref="RoundedDesign.Centre"/>, and then zeros.</summary>
    public ArrayView<double> Centre;

    public ArrayView<float> Rounded;

    public int Lines, Stride;
}

/// <summary>
/// Centres a point's features and rounds them to floats, so that the loop over pairs meets no double. One thread a point.
/// </summary>
internal static class RoundKernel
{
    public static void Round(int firstGroup, RoundArguments job)
    {
        int point = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX;
        for (int line = 0; line < job.Lines; line++)
            job.Rounded[line * job.Stride + point] = (float)(job.Features[line * job.Stride + point] - job.Centre[line]);
    }
}
