namespace SkGpu.Kernels.Devices;

/// <summary>What matrices must have in common to share the launches that assemble and differentiate them.</summary>
internal readonly record struct MatrixKind(
    Correlations.Family Family, double[]? NoiseCovariance, bool IsWarped, bool NeedsShapeGradient);

/// <summary>A task, with its correlation function.</summary>
internal readonly record struct MatrixRequest(GradientTask Task, CorrelationFunction Function)
{
    public MatrixKind Kind => new(Function.Family, Task.Problem.NoiseCovariance, Task.Problem.IsWarped, Task.NeedsShapeGradient);

    /// <summary>Neighbouring tasks mostly share their shape, and a table takes time to build.</summary>
    public static IEnumerable<MatrixRequest> Of(IEnumerable<GradientTask> tasks)
    {
        CorrelationFunction? last = null;
        foreach (GradientTask task in tasks)
        {
            bool isShapeKept = last?.Family == task.Problem.Family
                && (!Correlations.Families.HasShape(last.Family) || last.Shape.Equals(task.Parameters[Parameters.Shape]));
            yield return new(task, last = isShapeKept ? last! : task.Problem.Function(task.Parameters));
        }
    }
}

/// <summary>
/// All that travels to a device for some matrices: a <see cref="MatrixRecord"/> each, and each problem and table once.
/// </summary>
internal sealed class MatrixUpload
{
    private readonly MatrixRequest[] requests;
    private readonly MatrixBatch layout;
    private readonly Dictionary<LikelihoodProblem, long> problems = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<double[], long> tables = [];

    public MatrixUpload(MatrixRequest[] requests, MatrixBatch layout)
    {
        (this.requests, this.layout) = (requests, layout);
        Length = (long)requests.Length * MatrixRecord.Length(layout.Inputs);
        foreach ((GradientTask task, CorrelationFunction function) in requests)
        {
            if (problems.TryAdd(task.Problem, Length))
                Length += ProblemLength;
            if (tables.TryAdd(function.ShapeTable, Length))
                Length += function.ShapeTable.Length;
        }
    }

    public long Length { get; }

    private int ProblemLength => (1 + layout.SideCount + layout.Inputs) * layout.Order;

    public void Write(Span<double> staged, double jitter)
    {
        foreach ((double[] table, long start) in tables)
            table.CopyTo(staged[(int)start..]);
        foreach ((LikelihoodProblem problem, long start) in problems)
            WriteProblem(problem, staged.Slice((int)start, ProblemLength));
        for (int matrix = 0; matrix < requests.Length; matrix++)
            WriteRecord(requests[matrix], jitter, staged[(matrix * MatrixRecord.Length(layout.Inputs))..]);
    }

    private void WriteProblem(LikelihoodProblem problem, Span<double> lines)
    {
        lines.Clear();
        problem.Noise.CopyTo(lines);
        for (int side = 0; side < layout.SideCount; side++)
            problem.TrendAndResponse.AsSpan(side * problem.Count, problem.Count).CopyTo(lines[((1 + side) * layout.Order)..]);
        PairLayout.Transpose(problem.Coordinates, problem.Inputs, lines[((1 + layout.SideCount) * layout.Order)..]);
    }

    private void WriteRecord(MatrixRequest request, double jitter, Span<double> record)
    {
        (LikelihoodProblem problem, double[] row) = (request.Task.Problem, request.Task.Parameters);
        record[MatrixRecord.NoiseRatio] = Parameters.NoiseRatio(row);
        record[MatrixRecord.Inflation] = 1 + jitter;
        record[MatrixRecord.InverseDeviation] = 1 / Math.Sqrt(row[Parameters.Variance]);
        record[MatrixRecord.IsRestricted] = problem.IsRestricted ? 1 : 0;
        record[MatrixRecord.Table] = tables[request.Function.ShapeTable];
        record[MatrixRecord.Problem] = problems[problem];
        for (int input = 0; input < problem.Inputs; input++)
        {
            double bend = problem.IsWarped ? row[Parameters.Bend(input, problem.Inputs)] : 0;
            ReadOnlySpan<double> fields = [row[Parameters.Scale(input)], bend, Math.Exp(bend)];
            fields.CopyTo(record[MatrixRecord.Scale(input)..]);
        }
    }
}
