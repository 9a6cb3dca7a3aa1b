using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Likelihoods of one size, and on request their gradients, wholly on a device. Each step is one launch for a whole chunk. Tasks
/// that fail go round again with more jitter, so that none keeps the others waiting.
/// </summary>
internal sealed class LikelihoodJob
{
    // Each segment's part of a gradient comes back to the host.
    private const int MostSegments = 256;

    // Teams of this size leave no lane idle in a diagonal tile. Larger ones end sooner, where a card has threads to spare.
    private const int SmallestDiagonalTeam = 4, ThreadsPerMultiprocessor = 128;

    private readonly DeviceSession session;
    private readonly LikelihoodProblem sample;
    private readonly TileShape shape;
    private readonly MatrixBatch layout;
    private readonly int gradientTeam, segments;
    private readonly Dictionary<double[], ArrayView<double>> covariances = [];

    /// <summary>For problems with as many points, inputs and trend functions as <paramref name="sample"/>.</summary>
    public LikelihoodJob(DeviceSession session, LikelihoodProblem sample, bool withGradient)
    {
        (this.session, this.sample, shape) = (session, sample, session.Kernels.Shape.OfFactor);
        layout = new(sample, withGradient, shape);
        gradientTeam = TeamSize(layout.Blocks / 2);
        if (withGradient)
            segments = gradientTeam < shape.Threads ? 1 : Math.Min(TileShape.Steps(layout.Blocks, gradientTeam), MostSegments);
    }

    private int GradientLength => segments * sample.ParameterCount;

    /// <summary>
    /// Whether the device has room for two matrices and a noise covariance, and one team projects the sides in good time.
    /// </summary>
    public static bool Suits(DeviceSession session, LikelihoodProblem problem)
    {
        double rows = problem.Count + 2.0 * (problem.TrendCount + problem.Inputs) + session.Kernels.Shape.Rows;
        double length = rows * (problem.Count + session.Kernels.Shape.Rows);
        return length <= DeviceMemory.LongestBuffer && 4 * length * sizeof(double) <= session.Limits.RoomBytes
            && ProjectionOperations(problem) <= DeviceLimits.OperationsPerMultiprocessor;
    }

    public void Run(IEnumerable<GradientTask> tasks)
    {
        // Tasks that can share their family's launches come together.
        MatrixRequest[] pending = [.. MatrixRequest.Of(tasks).GroupBy(request => request.Kind).SelectMany(alike => alike)];
        foreach (double[] covariance in pending.Select(request => request.Kind.NoiseCovariance).OfType<double[]>().Distinct())
            covariances[covariance] = KeepCovariance(covariance);
        foreach (double jitter in Jitter.Steps)
        {
            MatrixRequest[][] chunks = [.. Chunks(pending)];
            session.Stream(
                chunks.Length,
                (chunk, channel) => Start(channel, chunks[chunk], jitter),
                (chunk, results) => Read(chunks[chunk], jitter, results));
            pending = Array.FindAll(pending, request => request.Task.Terms.Failed);
        }
    }

    private static double ProjectionOperations(LikelihoodProblem problem) =>
        problem.Count * (3 * Math.Pow(problem.TrendCount + 1, 2) + Lanes.Constants.ExpOperations);

    /// <summary>The largest power of two within this, and within a group.</summary>
    private int TeamSize(int most) => 1 << BitOperations.Log2((uint)Math.Clamp(most, 1, shape.Threads));

    /// <summary>A fit asks for the same one at every step, so it stays on the device.</summary>
    private ArrayView<double> KeepCovariance(double[] covariance)
    {
        int order = layout.Order, count = layout.Points, width = session.Limits.ItemsPerLargeChunk(order, 0);
        void Upload(ArrayView<double> target) => session.Stream(TileShape.Steps(order, width), (chunk, channel) =>
        {
            int first = chunk * width, end = Math.Min(first + width, order);
            Span<double> staged = channel.Stage((end - first) * order);
            staged.Clear();
            for (int row = first + 1; row < count; row++)
            {
                for (int column = first; column < Math.Min(row, end); column++)
                    staged[(column - first) * order + row] = covariance[row * count + column];
            }
            channel.Upload(target.SubView(first * order, staged.Length));
        });
        return session.Memory.Keep(covariance, "noise", (long)order * order, Upload);
    }

    /// <summary>As few as the memory allows, and of one size, so that the last does not leave the card half empty.</summary>
    private IEnumerable<MatrixRequest[]> Chunks(MatrixRequest[] requests)
    {
        if (requests.Length == 0)
            return [];
        double upload = (double)new MatrixUpload(requests, layout).Length / requests.Length;
        int results = ProjectionKernel.TermsPerMatrix + GradientLength;
        int most = session.Limits.ItemsPerLargeChunk(Math.Max(upload, results), layout.SlabLength + results);
        return requests.Chunk(TileShape.Steps(requests.Length, TileShape.Steps(requests.Length, most)));
    }

    private void Start(Channel channel, MatrixRequest[] requests, double jitter)
    {
        var upload = new MatrixUpload(requests, layout);
        upload.Write(channel.Stage(checked((int)upload.Length)), jitter);
        ArrayView<double> records = channel.Upload();

        var buffer = new BufferLayout();
        BufferRange results = buffer.Add((long)requests.Length * (ProjectionKernel.TermsPerMatrix + GradientLength));
        BufferRange slabs = buffer.Add((long)requests.Length * layout.SlabLength);
        ArrayView<double> scratch = channel.Scratch(buffer.Length);
        MatrixBatch batch = layout with { Slabs = slabs.Of(scratch), Count = requests.Length };
        var all = new AssemblyArguments { Matrices = batch, Records = records, NoiseCovariance = records };
        AssemblyArguments[] runs = [.. Runs(requests, all)];

        double perPoint = 2.0 * batch.Inputs * Lanes.Constants.ExpOperations;
        channel.LaunchThreads(session.Kernels.Place, (long)batch.Count * batch.Order, perPoint, all);
        foreach (AssemblyArguments run in runs)
        {
            DeviceKernel<AssemblyArguments> assemble = session.Kernels[requests[run.First].Kind.Family].Assemble;
            channel.LaunchThreads(assemble, (long)run.Count * batch.Blocks, BlockOperations(requests, run), run);
        }
        Factor(channel, batch);
        Project(channel, batch, records, results.Of(scratch));
        foreach (AssemblyArguments run in segments > 0 ? runs : [])
            SumGradients(channel, requests, run, results.Of(scratch).SubView(batch.Count * ProjectionKernel.TermsPerMatrix));
        channel.Download(results.Of(scratch));
    }

    /// <summary>The stretches of a chunk whose matrices are of one kind.</summary>
    private IEnumerable<AssemblyArguments> Runs(MatrixRequest[] requests, AssemblyArguments all)
    {
        for (int first = 0, end; first < requests.Length; first = end)
        {
            MatrixKind kind = requests[first].Kind;
            for (end = first + 1; end < requests.Length && requests[end].Kind == kind;)
                end++;
            AssemblyArguments run = all with { First = first, Count = end - first };
            yield return kind.NoiseCovariance is { } covariance
                ? run with { NoiseCovariance = covariances[covariance], HasNoiseCovariance = 1 }
                : run;
        }
    }

    private static double BlockOperations(MatrixRequest[] requests, AssemblyArguments run) =>
        16 * Cost.Pair(requests.Skip(run.First).Take(run.Count).MaxBy(request => request.Function.ShapeTable.Length).Function);

    private void Factor(Channel channel, MatrixBatch batch)
    {
        int spare = ThreadsPerMultiprocessor * session.Entry.Multiprocessors / batch.Count;
        int team = TeamSize(Math.Clamp(spare, SmallestDiagonalTeam, Math.Min(shape.Rows, batch.Order)));
        for (int first = 0; first < batch.Order; first += shape.Rows)
        {
            int width = Math.Min(shape.Rows, batch.Order - first);
            var step = new FactorArguments { Matrices = batch, First = first, Width = width, TeamSize = team };
            double square = width * width;
            channel.LaunchThreads(session.Kernels.FactorDiagonal, (long)batch.Count * team, square * width / team, step);
            channel.LaunchThreads(session.Kernels.SolvePanel, (long)batch.Count * (batch.Rows - step.FirstRow), square, step);
            channel.Launch(session.Kernels.UpdateTiles, batch.Count * step.Tiles(shape.Rows), 2 * square * shape.Rows, step);
        }
    }

    private void Project(Channel channel, MatrixBatch batch, ArrayView<double> records, ArrayView<double> terms)
    {
        int team = TeamSize(batch.Order / 16);
        channel.LaunchThreads(session.Kernels.Project, (long)batch.Count * team, ProjectionOperations(sample) / team,
            new ProjectionArguments { Matrices = batch, Records = records, Terms = terms, TeamSize = team });
    }

    private void SumGradients(Channel channel, MatrixRequest[] requests, AssemblyArguments run, ArrayView<double> sums)
    {
        // The derivatives cost up to four times as much as the correlations, which are needed again.
        MatrixKind kind = requests[run.First].Kind;
        int threads = segments * gradientTeam;
        double operations = 5 * BlockOperations(requests, run) * TileShape.Steps(layout.Blocks, threads);
        DeviceKernel<GradientArguments> kernel = session.Kernels[kind.Family].SumGradients;
        channel.LaunchThreads(kernel, (long)run.Count * threads, operations, new GradientArguments
        {
            Assembly = run,
            Sums = sums,
            TeamSize = gradientTeam,
            Segments = segments,
            IsWarped = kind.IsWarped ? 1 : 0,
            NeedsShapeGradient = kind.NeedsShapeGradient ? 1 : 0,
        });
    }

    private void Read(MatrixRequest[] requests, double jitter, ReadOnlySpan<double> results)
    {
        ReadOnlySpan<double> gradients = results[(requests.Length * ProjectionKernel.TermsPerMatrix)..];
        for (int matrix = 0; matrix < requests.Length; matrix++)
        {
            GradientTask task = requests[matrix].Task;
            ReadOnlySpan<double> three = results[(matrix * ProjectionKernel.TermsPerMatrix)..];
            var terms = new LikelihoodTerms(three[0], three[1], three[2], jitter);
            task.Terms = terms.Failed ? LikelihoodTerms.Failure : terms;
            Array.Clear(task.Gradient);
            if (segments == 0 || terms.Failed)
                continue;
            for (int at = 0; at < GradientLength; at++)
                task.Gradient[at % task.Gradient.Length] += gradients[matrix * GradientLength + at];
            task.SetVarianceGradient();
        }
    }
}
