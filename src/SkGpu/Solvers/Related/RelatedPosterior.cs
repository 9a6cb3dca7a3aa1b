using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>One output at some points, as its sources alone see it: all of it but the trend and the discrepancy.</summary>
/// <param name="Mean">At each point.</param>
/// <param name="Variance">At each point.</param>
/// <param name="WithResponses">For each point, its covariance with each response.</param>
/// <param name="Coordinates">The points, where the output has the trend and the discrepancy. Null for a source.</param>
/// <param name="Sizes">The discrepancy's size s at each of those.</param>
/// <param name="Regressors">The form's, at each of those.</param>
internal sealed record BorrowedPart(double[] Mean, double[] Variance, double[] WithResponses, double[]? Coordinates,
    double[] Sizes, Regressor[] Regressors);

/// <summary>The same, given the responses.</summary>
/// <param name="Mean">At each point.</param>
/// <param name="Whitened">For each point, what <see cref="RelatedPosterior"/> needs for its covariances.</param>
internal sealed record Conditioned(double[] Mean, double[] Whitened);

/// <summary>An output and its sources given its responses, at one draw of the parameters. Thread-safe.</summary>
internal sealed class RelatedPosterior
{
    private readonly RelatedSolver solver;
    private readonly DensePosterior discrepancy;

    public RelatedPosterior(RelatedSolver solver, Problem problem, ParameterRow row, RunContext context) =>
        (this.solver, discrepancy) = (solver, solver.Condition(problem, row, context));

    public RelationForm Form => solver.Form;

    /// <summary>The discrepancy's τ².</summary>
    public double Variance => discrepancy.Variance;

    private double[] Weights => discrepancy.Sum.Model.Weights;

    private int Count => solver.Runs.Count;

    private int Order => Weights.Length;

    /// <summary>The form, with each factor at its posterior mean.</summary>
    public RelationForm WithLikelyFactors()
    {
        double Factor(Regressor regressor) => regressor.Centre + regressor.Deviation * regressor.Deviation / Variance
            * Vectors.Dot([.. regressor.Values.Zip(solver.Sizes, (value, size) => value / size)], Weights);
        return Form with
        {
            Loadings = [.. Form.Loadings.Zip(solver.Runs.Regressors(Form), (loading, own) =>
                loading with { Factor = Factor(own) })],
        };
    }

    /// <summary>How many reaches of the discrepancy apart two values of a coordinate are.</summary>
    public double Reaches(int place, double from, double to) => discrepancy.Reaches(place, from, to);

    /// <summary>With <paramref name="meanOnly"/>, nothing is whitened.</summary>
    public Conditioned Condition(BorrowedPart part, bool meanOnly, RunContext context)
    {
        DenseJoint joint = discrepancy.Joint(context);
        double[] features = part.Coordinates is { } points ? joint.Features(points) : new double[part.Mean.Length * Order];
        double[] mean = [.. part.Mean], perResponse = Array.ConvertAll(solver.Sizes, size => 1 / size);
        double offset = part.Coordinates is null ? 0 : discrepancy.Problem.Offset;
        for (int point = 0; point < mean.Length; point++)
        {
            Span<double> correlations = features.AsSpan(point * Order, Count);
            if (part.Coordinates is not null && Form.IsProportional)
                Vectors.Scale(correlations, part.Sizes[point]);
            Vectors.AddProducts(correlations, 1 / Variance, part.WithResponses.AsSpan(point * Count, Count), perResponse);
            mean[point] += offset + Vectors.Dot(features.AsSpan(point * Order, Order), Weights);
        }
        return new(mean, meanOnly ? [] : joint.WhitenFeatures(features));
    }

    /// <summary>Each point's MSE.</summary>
    public double[] Mses(BorrowedPart part, Conditioned given)
    {
        double[] mses = Explained(given, given);
        for (int point = 0; point < mses.Length; point++)
        {
            double own = part.Coordinates is null ? 0 : Variance * part.Sizes[point] * part.Sizes[point];
            mses[point] = Math.Max(part.Variance[point] + own - mses[point], 0);
        }
        return mses;
    }

    /// <summary>For two outputs at the same points, how much of each point's covariance the responses explain.</summary>
    public double[] Explained(Conditioned first, Conditioned second)
    {
        var explained = new double[first.Mean.Length];
        for (int point = 0; point < explained.Length; point++)
        {
            ReadOnlySpan<double> a = first.Whitened.AsSpan(point * Order, Order),
                b = second.Whitened.AsSpan(point * Order, Order);
            explained[point] = Variance * (Vectors.Dot(a[..Count], b[..Count]) - Vectors.Dot(a[Count..], b[Count..]));
        }
        return explained;
    }

    /// <summary>
    /// The covariance of each point with each other one, but for what the sources' errors had between them before.
    /// </summary>
    public double[] Covariances(BorrowedPart a, Conditioned ofA, BorrowedPart b, Conditioned ofB, RunContext context)
    {
        DenseJoint joint = discrepancy.Joint(context);
        double[] covariances = joint.Explained(ofA.Whitened, ofB.Whitened);
        Vectors.Scale(covariances, -Variance);
        if (a.Coordinates is null || b.Coordinates is null)
            return covariances;
        foreach ((Regressor left, Regressor right) in a.Regressors.Zip(b.Regressors))
            Vectors.AddOuter(covariances, left.Deviation * left.Deviation, left.Values, right.Values);
        double[] prior = joint.Prior(a.Coordinates, b.Coordinates);
        for (int row = 0, columns = b.Mean.Length; row < a.Mean.Length; row++)
        {
            Vectors.AddProducts(covariances.AsSpan(row * columns, columns), Variance * a.Sizes[row],
                prior.AsSpan(row * columns, columns), b.Sizes);
        }
        return covariances;
    }

    /// <summary>
    /// The output at each design point without the response there, and minus the log density of that response given the others.
    /// Leaving it out undoes a surprise of αᵢ/Pᵢᵢ, on which the prediction put the weight λᵢ.
    /// </summary>
    public (LeftOut LeftOut, double[] Surprises) LeaveOneOut(BorrowedPart atDesign, RunContext context)
    {
        Conditioned given = Condition(atDesign, meanOnly: false, context);
        double[] precision = discrepancy.PrecisionDiagonal(context), surprises = new double[Count];
        if (Array.FindIndex(precision, value => !(value > 0)) is >= 0 and int needed)
            return (LeftOut.Indispensable(discrepancy.Problem, needed), []);
        double[] weights = discrepancy.Joint(context).Solve([.. given.Whitened]);
        var result = new LeftOut(given.Mean, Mses(atDesign, given));
        for (int i = 0; i < Count; i++)
        {
            (double weight, double error, double variance) =
                (weights[i * Order + i], Weights[i] / precision[i], Variance / precision[i]);
            result.Mean[i] -= weight * error;
            result.Mse[i] += weight * weight * variance;
            surprises[i] = Math.Log(solver.Sizes[i]) + (Math.Log(variance) + error * error / variance) / 2;
        }
        return (result, surprises);
    }
}
