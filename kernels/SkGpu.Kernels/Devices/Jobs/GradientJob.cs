using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>Adds Σ Ω·∂R to the gradients of a batch whose triangles hold Ω.</summary>
internal static class GradientJob
{
    public static void Run(DeviceSession session, IEnumerable<PlacedMatrix> batch)
    {
        (PlacedMatrix Matrix, Patch Patch)[] work = PlacedMatrix.Cover(session, batch);
        session.Stream(
            work.Length,
            (chunk, channel) => Start(session, channel, work[chunk].Matrix, work[chunk].Patch),
            (chunk, sums) => Add(work[chunk].Matrix.Task, sums));
    }

    private static void Start(DeviceSession session, Channel channel, PlacedMatrix matrix, Patch patch)
    {
        bool isWarped = matrix.Task.Problem.IsWarped;
        var input = new PatchInput(session, matrix.Function, patch, matrix.Layers);
        BufferRange weights = input.Buffer.Add(input.CellCount);
        Span<double> staged = channel.Stage(input.Buffer.Length);
        input.Write(staged, matrix.Scaled, matrix.Scaled);
        if (isWarped)
            input.Write(staged, matrix.BendGradients, matrix.BendGradients, layer: 1);
        patch.Pack(matrix.Triangle, session.Kernels.Shape.Rows, weights.Of(staged));

        int inputs = matrix.Function.Inputs, groups = input.Layout.Groups * inputs;
        ArrayView<double> sums = channel.Scratch((long)groups * GradientKernel.SumsPerGroup), uploaded = channel.Upload();
        PairGrid pairs = input.Correlate(session, channel, uploaded, CellUse.Multiply, weights.Of(uploaded));

        // The derivatives for one input cost up to four times its share of the correlation.
        double operations = 4 * input.Layout.OperationsPerGroup / inputs;
        channel.Launch(session.Kernels[matrix.Function.Family].SumGradients, groups, operations, new GradientArguments
        {
            Pairs = pairs,
            Weights = weights.Of(uploaded),
            Sums = sums,
            IsWarped = isWarped ? 1 : 0,
            NeedsShapeGradient = matrix.Task.NeedsShapeGradient ? 1 : 0,
        });
        channel.Download(sums);
    }

    private static void Add(GradientTask task, ReadOnlySpan<double> sums)
    {
        int inputs = task.Problem.Inputs;
        for (int at = 0, input = 0; at < sums.Length; at += GradientKernel.SumsPerGroup, input = (input + 1) % inputs)
        {
            task.Gradient[Parameters.Scale(input)] += sums[at];
            task.Gradient[Parameters.Bend(input, inputs)] += sums[at + 1];
            task.Gradient[Parameters.Shape] += sums[at + 2];
        }
    }
}
