using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels;

/// <summary>
/// All the heavy arithmetic that a model needs. Every method is thread-safe, and no result depends on the rest of its batch.
/// </summary>
internal interface IBackend : IDisposable
{
    /// <summary>As a user would name the device: cpu, cuda:0, and so on.</summary>
    string Name { get; }

    /// <summary>
    /// The correlation of each point of <paramref name="rows"/> with each of <paramref name="columns"/>, row after row.
    /// </summary>
    /// <param name="function">The family, its shape and the number of inputs.</param>
    /// <param name="rows">Scaled coordinates, point after point.</param>
    /// <param name="columns">Scaled coordinates, point after point.</param>
    /// <param name="correlations">Receives the matrix.</param>
    void Assemble(CorrelationFunction function, ReadOnlySpan<double> rows,
        ReadOnlySpan<double> columns, Span<double> correlations);

    /// <summary>
    /// The likelihood of one data set at many rows of <see cref="Parameters"/>. A row that fails does not spoil the others.
    /// </summary>
    void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters,
        Span<LikelihoodTerms> results, CancellationToken cancellation);

    /// <summary>The likelihood and its gradient for each task. The tasks may be of different problems.</summary>
    void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation);

    /// <summary>
    /// Predicts at points in the user's units, point after point. An empty <paramref name="mse"/> asks for the mean alone.
    /// A device keeps the model resident between calls.
    /// </summary>
    void Predict(PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation);

    /// <summary>
    /// Does a whole job in one pass on a device: makes and encodes the points, mixes the members, and reduces. False from a
    /// backend that gains nothing by this, and the caller then goes member by member through <see cref="Predict"/>.
    /// </summary>
    bool TryPredict(SurfaceJob job, CancellationToken cancellation) => false;

    /// <summary>Regresses each target of a batch on its neighbours, and fills the batch's results.</summary>
    void Regress(NeighbourhoodBatch batch, CancellationToken cancellation);
}

/// <summary>A family with its shape, on points of so many inputs.</summary>
internal sealed record CorrelationFunction(Family Family, double Shape, int Inputs)
{
    public double[] ShapeTable { get; } = Family.ShapeTable(Shape);
}
