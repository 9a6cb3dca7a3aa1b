using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Likelihoods that stay on the device, one group for each row of parameters: only the row goes up, and three numbers come back.
/// Rows that fail go round again with more jitter, so that no group keeps its launch waiting.
/// </summary>
internal sealed unsafe class SmallLikelihoodJob(
    DeviceSession session, LikelihoodProblem problem, double* parameters, LikelihoodTerms* results, int count)
{
    private readonly MatrixBatch matrices = new(problem.Count, problem.TrendCount + 1);
    private CorrelationFunction? function;

    private int WarpedLength => problem.IsWarped ? problem.Coordinates.Length : 0;

    public void Run()
    {
        int[] pending = [.. Enumerable.Range(0, count)];
        CorrelationFunction dearest = pending.Select(Function)
            .Aggregate((a, b) => b.ShapeTable.Length > a.ShapeTable.Length ? b : a);
        int recordLength = SmallMatrixKernel.Scales + problem.Inputs + dearest.ShapeTable.Length;
        double assembly = Cost.Triangle(dearest, problem.Count);
        int size = session.Limits.ItemsPerChunk(
            recordLength + WarpedLength, matrices.Start(1), assembly + Cost.Factorisation(problem));
        foreach (double jitter in Jitter.Steps)
        {
            int[][] chunks = [.. pending.Chunk(size)];
            session.Stream(
                chunks.Length,
                (chunk, channel) => Start(channel, chunks[chunk], jitter, recordLength, assembly),
                (chunk, terms) => Read(chunks[chunk], jitter, terms));
            pending = Array.FindAll(pending, row => results[row].Failed);
        }
        foreach (int row in pending)
            results[row] = LikelihoodTerms.Failure;
    }

    private ReadOnlySpan<double> Row(int row) => new(parameters + (long)row * problem.ParameterCount, problem.ParameterCount);

    /// <summary>Neighbouring rows mostly share their shape, and a table takes time to build.</summary>
    private CorrelationFunction Function(int row) =>
        function is not null && function.Shape.Equals(Row(row)[Parameters.Shape]) ? function
            : function = problem.Function(Row(row));

    private void Start(Channel channel, int[] rows, double jitter, int recordLength, double assembly)
    {
        var buffer = new BufferLayout();
        BufferRange records = buffer.Add((long)rows.Length * recordLength), noise = buffer.Add(problem.Count),
            sides = buffer.Add(problem.TrendAndResponse.Length);
        BufferRange coordinates = buffer.Add((long)problem.Coordinates.Length * (problem.IsWarped ? rows.Length : 1));
        BufferRange covariance = buffer.Add(problem.NoiseCovariance?.Length ?? 0);
        Span<double> staged = channel.Stage(buffer.Length);
        problem.Noise.CopyTo(noise.Of(staged));
        problem.TrendAndResponse.CopyTo(sides.Of(staged));
        PairLayout.Transpose(problem.NoiseCovariance, problem.Count, covariance.Of(staged));
        WriteRows(rows, jitter, records.Of(staged), coordinates.Of(staged));
        ArrayView<double> uploaded = channel.Upload();

        buffer = new BufferLayout();
        BufferRange terms = buffer.Add((long)rows.Length * FactorKernel.TermsPerMatrix),
            cells = buffer.Add((long)rows.Length * matrices.Start(1));
        ArrayView<double> scratch = channel.Scratch(buffer.Length);
        MatrixBatch batch = matrices with { Cells = cells.Of(scratch) };
        channel.Launch(session.Kernels[problem.Family].AssembleSmall, rows.Length, assembly, new SmallMatrixArguments
        {
            Matrices = batch,
            Records = records.Of(uploaded),
            Coordinates = coordinates.Of(uploaded),
            Noise = noise.Of(uploaded),
            NoiseCovariance = covariance.Of(uploaded),
            TrendAndResponse = sides.Of(uploaded),
            Count = problem.Count,
            Inputs = problem.Inputs,
            RecordLength = recordLength,
            CoordinateStride = WarpedLength,
            HasNoiseCovariance = problem.NoiseCovariance is null ? 0 : 1,
        });
        channel.Launch(session.Kernels.Factor, rows.Length, Cost.Factorisation(problem),
            new FactorArguments { Matrices = batch, Terms = terms.Of(scratch) });
        channel.Download(terms.Of(scratch));
    }

    /// <summary>Where there are warps the host applies them and the scales, and each row gets coordinates of its own.</summary>
    private void WriteRows(int[] rows, double jitter, Span<double> records, Span<double> coordinates)
    {
        int inputs = problem.Inputs, recordLength = records.Length / rows.Length;
        var placed = new double[WarpedLength];
        if (!problem.IsWarped)
            PairLayout.Transpose(problem.Coordinates, inputs, coordinates);
        for (int index = 0; index < rows.Length; index++)
        {
            ReadOnlySpan<double> row = Row(rows[index]);
            Span<double> record = records.Slice(index * recordLength, recordLength),
                scales = record.Slice(SmallMatrixKernel.Scales, inputs);
            record[SmallMatrixKernel.NoiseRatio] = Parameters.NoiseRatio(row);
            record[SmallMatrixKernel.Inflation] = 1 + jitter;
            row.Slice(Parameters.Scale(0), inputs).CopyTo(scales);
            Function(rows[index]).ShapeTable.CopyTo(record[(SmallMatrixKernel.Scales + inputs)..]);
            if (problem.IsWarped)
            {
                scales.Fill(1);
                problem.Place(row, placed);
                PairLayout.Transpose(placed, inputs, coordinates.Slice(index * placed.Length, placed.Length));
            }
        }
    }

    private void Read(int[] rows, double jitter, ReadOnlySpan<double> terms)
    {
        for (int index = 0, at = 0; index < rows.Length; index++, at += FactorKernel.TermsPerMatrix)
            results[rows[index]] = new(terms[at], terms[at + 1], terms[at + 2], jitter);
    }
}
