using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Likelihoods that the host factors. The device assembles the next batch meanwhile, and afterwards takes the gradients' sums
/// over pairs.
/// </summary>
internal sealed class SharedLikelihood(DeviceSession session, HostBackend host)
{
    // Beside the host's factor and its inverse, two batches of triangles are in flight.
    private const int MatricesPerTask = 4;

    /// <summary>Small matrices go in batches of about this size, so that each batch repays its hand-overs.</summary>
    public long BytesPerBatch { get; init; } = 1 << 25;

    /// <summary>Whether the host has the memory for the triangles that pass between it and a device.</summary>
    public static bool Fits(int count) => MatricesPerTask * PanelMatrix.Bytes(count) <= Memory.Available / 2;

    /// <summary>
    /// Sets the terms of each task, and on request its gradient. The largest problem has <paramref name="order"/> points.
    /// </summary>
    public void Run(IReadOnlyList<GradientTask> tasks, int order, bool withGradient, CancellationToken cancellation)
    {
        int together = host.Divide(tasks.Count, order, MatricesPerTask).Outer;
        GradientTask[][] batches =
            [.. tasks.Chunk(together * (int)Math.Max(1, BytesPerBatch / (together * PanelMatrix.Bytes(order))))];
        List<PlacedMatrix> current = [], next = [];
        try
        {
            Assemble(batches[0], next, cancellation);
            for (int batch = 1; batch <= batches.Length; batch++)
            {
                (current, next) = (next, current);
                GradientTask[] following = batch < batches.Length ? batches[batch] : [];
                Task ahead = following.Length == 0 ? Task.CompletedTask : Task.Factory.StartNew(
                    () => Assemble(following, next, cancellation), CancellationToken.None, TaskCreationOptions.LongRunning,
                    TaskScheduler.Default);
                try
                {
                    Factor(current, order, withGradient, cancellation);
                    if (withGradient)
                        session.Run(() => GradientJob.Run(session, current.Where(one => !one.Task.Terms.Failed)), cancellation);
                }
                finally
                {
                    ahead.GetAwaiter().GetResult();
                }
                Release(current);
            }
        }
        finally
        {
            Release(current);
            Release(next);
        }
    }

    private static void Release(List<PlacedMatrix> batch)
    {
        batch.ForEach(matrix => matrix.Dispose());
        batch.Clear();
    }

    private void Assemble(GradientTask[] tasks, List<PlacedMatrix> batch, CancellationToken cancellation)
    {
        batch.AddRange(tasks.Select(task => new PlacedMatrix(task)));
        session.Run(() => AssemblyJob.Triangles(session, batch), cancellation);
    }

    private void Factor(List<PlacedMatrix> batch, int order, bool withGradient, CancellationToken cancellation)
    {
        (int outer, int inner) = host.Divide(batch.Count, order, MatricesPerTask);
        Workers.ForEach(Workers.Worth(outer, batch.Sum(matrix => Cost.Factorisation(matrix.Task.Problem))), batch.Count, index =>
        {
            PlacedMatrix matrix = batch[index];
            using var likelihood = new DenseLikelihood(host.Kernels, matrix.Task.Problem);
            matrix.Task.Terms = likelihood.Evaluate(matrix.Task.Parameters, inner, cancellation, matrix.GiveCorrelations);
            if (withGradient)
            {
                new LikelihoodGradient(likelihood, matrix.Task)
                    .Compute(inner, cancellation, (weights, columns, _) => matrix.TakeWeights(weights, columns));
            }
        }, cancellation);
    }
}
