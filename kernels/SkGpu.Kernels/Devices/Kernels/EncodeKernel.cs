using ILGPU;
using SkGpu.Kernels.Lanes;
using Warp = SkGpu.Kernels.Correlations.Warp;

namespace SkGpu.Kernels.Devices;

internal struct EncodeArguments
{
    /// <summary>The rows of a <see cref="RowLayout"/>; or a grid's axes, one after another.</summary>
    public ArrayView<double> Values;

    /// <summary>
    /// The rows' pattern. Or for each axis: its input, its start among the values, its length, and the first point's place on it.
    /// </summary>
    public ArrayView<double> Layout;

    /// <summary>From <see cref="EncodeKernel.Table"/>.</summary>
    public ArrayView<double> Plan;

    /// <summary>Receives lines of <see cref="Stride"/> values: each input's coordinates, and then each trend function.</summary>
    public ArrayView<double> Features;

    public int Count, Stride, Inputs, TrendCount;

    /// <summary>Of the rows. The length is zero on a grid.</summary>
    public int RowLength, PointsPerRow;
}

/// <summary>
/// Makes points and encodes them, one thread a point, in groups that divide a tile. The padding repeats the last point.
/// </summary>
internal static class EncodeKernel
{
    public const int FieldsPerAxis = 4;

    private const int FieldsPerInput = 5;

    /// <summary>Each input's rule, and then each monomial's two factors.</summary>
    public static double[] Table(EncodingPlan plan) =>
    [
        .. plan.Inputs.SelectMany(rule => (double[])[rule.Lower, rule.Width, rule.Scale, rule.Warp.Bend, rule.Warp.Growth]),
        .. plan.Monomials.SelectMany(term => (double[])[term.First, term.Second]),
    ];

    public static void Encode(int firstGroup, EncodeArguments job)
    {
        int thread = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX, point = Math.Min(thread, job.Count - 1);

        // The user's values wait in the places of their coordinates, until the trend has read them.
        ArrayView<double> own = job.Features.SubView(thread);
        if (job.RowLength == 0)
            TakeFromGrid(job, point, own);
        else
            TakeFromRow(job, point, own);
        for (int term = 0, at = FieldsPerInput * job.Inputs; term < job.TrendCount; term++, at += 2)
            own[(job.Inputs + term) * job.Stride] = Factor(job, own, (int)job.Plan[at]) * Factor(job, own, (int)job.Plan[at + 1]);
        for (int input = 0; input < job.Inputs; input++)
            own[input * job.Stride] = Rule(job.Plan, input).Place<DeviceFunctions>(own[input * job.Stride]);
    }

    private static void TakeFromRow(EncodeArguments job, int point, ArrayView<double> own)
    {
        int row = point / job.PointsPerRow, pattern = (point - row * job.PointsPerRow) * job.Inputs;
        for (int input = 0; input < job.Inputs; input++)
            own[input * job.Stride] = job.Values[row * job.RowLength + (int)job.Layout[pattern + input]];
    }

    /// <summary>Adds the point's number to the first point's places, with a carry. So no index takes 64 bits.</summary>
    private static void TakeFromGrid(EncodeArguments job, int point, ArrayView<double> own)
    {
        for (int at = FieldsPerAxis * (job.Inputs - 1), carry = point; at >= 0; at -= FieldsPerAxis)
        {
            int length = (int)job.Layout[at + 2], sum = (int)job.Layout[at + 3] + carry;
            carry = sum / length;
            own[(int)job.Layout[at] * job.Stride] = job.Values[(int)job.Layout[at + 1] + sum - carry * length];
        }
    }

    private static double Factor(EncodeArguments job, ArrayView<double> own, int input) =>
        input < 0 ? 1 : Rule(job.Plan, input).Centred(own[input * job.Stride]);

    private static InputRule Rule(ArrayView<double> plan, int input)
    {
        ArrayView<double> fields = plan.SubView(FieldsPerInput * input);
        return new(fields[0], fields[1], fields[2], new Warp(fields[3], fields[4]));
    }
}
