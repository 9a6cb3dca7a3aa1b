using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;
using static System.FormattableString;

namespace SkGpu.Planning;

/// <summary>A model's design points and perhaps some more, with numbers of replications that are still open.</summary>
internal sealed class PlannedDesign
{
    private const int NodesAtOnce = 1024, WeightsAtOnce = 1 << 25;

    // Each step of a search weighs every observation at every node.
    private const double MostWeights = 1e9;

    private readonly Problem problem;
    private readonly Solver solver;
    private readonly ParameterRow row;
    private readonly Quadrature nodes;
    private readonly RunContext context;

    // The problem's blocks of noise, as they would be with one replication at each point.
    private readonly double[] unitBlocks;

    public PlannedDesign(Metamodel model, double[][] added, Quadrature nodes, RunContext context)
    {
        (this.nodes, this.context, row) = (nodes.In(model.Coding), context, model.Posterior.Row);
        problem = model.Problem.WithIndependentNoise();
        double[] points = Vectors.Flatten(added), newVariances = model.ModelledNoise(points, context);
        Variances = [.. model.Noise.DesignVariances, .. newVariances];
        unitBlocks = [.. problem.NoiseBlocks.Select((value, at) => value * model.Data.Summary(at / BlockLength).Replications)];
        if (added.Length > 0)
        {
            double[] newBlocks = TypicalBlocks(model.LeadersNoise(points, context));
            unitBlocks = [.. unitBlocks, .. newBlocks];
            problem = problem.Append(model.Coding.Encode(points), newBlocks);
        }
        solver = model.Training.SolverFor(problem);
        if ((double)problem.ObservationCount * nodes.Weights.Length > MostWeights)
        {
            throw new BadInputException(
                Invariant($"Allocating runs among {problem.Design.Count:N0} design points would take hours. ") +
                "Allocate on a model of a part of the region, or choose points with 'next'.");
        }
    }

    /// <summary>The variance of one replication at each point, on the modelled scale.</summary>
    public double[] Variances { get; }

    public bool IsApproximate => solver.IsApproximate(problem);

    public bool HasQuickWeights => solver.HasQuickWeights;

    public int ObservationCount => problem.ObservationCount;

    private int BlockLength => problem.Pattern.Size * problem.Pattern.Size;

    /// <summary>The surface's covariance with so many replications at each point. Its mean says nothing.</summary>
    public Posterior With(IEnumerable<double> replications)
    {
        double[] counts = [.. replications];
        return solver.Condition(problem.WithNoise([.. unitBlocks.Select((value, at) => value / counts[at / BlockLength])]), row,
            context);
    }

    public double AverageMse(Posterior posterior) => nodes.AverageMse(new SingleSurface(posterior), context);

    /// <summary>
    /// The same as a function of the replications, from <paramref name="floors"/> up to a total, with no further work at the
    /// nodes. Null where the solver or rounding does not allow it.
    /// </summary>
    public IntegratedMse? Integrate(int[] floors, int total)
    {
        if (problem.Pattern.HasGradients || !solver.HasWeightMoments || total > IntegratedMse.MostGrowth * floors.Sum())
            return null;
        double[] reference = Array.ConvertAll(floors, floor => floor / 2.0);
        Posterior posterior = With(reference);
        if (posterior.Joint(context).Integrate(nodes.Points, nodes.Weights) is not { } moments)
            return null;
        double[] noise = Array.ConvertAll(posterior.Problem.Numbers.Noise, variance => row.NoiseRatio * variance);
        return new(moments, noise, reference, posterior.Variance, context);
    }

    /// <summary>
    /// For each point, the variance that the noise of one replication there would add to a prediction through its weights,
    /// averaged over the region. Over n², that is the rate at which the average MSE falls with the point's n replications.
    /// With <paramref name="knownTrend"/> it is the paper's VᵢCᵢ.
    /// </summary>
    public double[] Influence(Posterior posterior, bool knownTrend)
    {
        JointPosterior joint = posterior.Joint(context);
        int inputs = problem.Inputs, observations = problem.ObservationCount;
        int step = Math.Clamp(WeightsAtOnce / observations, 1, NodesAtOnce);
        var influence = new double[Variances.Length];
        for (int first = 0; first < nodes.Weights.Length; first += step)
        {
            int count = Math.Min(step, nodes.Weights.Length - first);
            double[] weights = joint.Weights(nodes.Points.AsSpan(first * inputs, count * inputs), knownTrend);
            for (int node = 0; node < count; node++)
                AddNoise(weights.AsSpan(node * observations, observations), nodes.Weights[first + node], influence);
        }
        return Array.ConvertAll(influence, variance => problem.ToTau2(Math.Max(variance, 0)));
    }

    /// <summary>An unbiased estimate of the same, from the weights of a few <see cref="Quadrature.RandomSums"/>.</summary>
    public double[] Influence(Posterior posterior, bool knownTrend, int sums, RandomStream random)
    {
        double[] weights = posterior.Joint(context).Weights(nodes.RandomSums(sums, random), knownTrend);
        var influence = new double[Variances.Length];
        for (int first = 0; first < weights.Length; first += problem.ObservationCount)
            AddNoise(weights.AsSpan(first), 1, influence);
        return Array.ConvertAll(influence, variance => problem.ToTau2(Math.Max(variance, 0)));
    }

    /// <summary>Adds factor · λᵀNλ to each point's sum, for the weights λ of its observations and their block N.</summary>
    private void AddNoise(ReadOnlySpan<double> weights, double factor, double[] sums)
    {
        int size = problem.Pattern.Size;
        for (int point = 0, element = 0; point < sums.Length; point++)
        {
            ReadOnlySpan<double> own = weights.Slice(point * size, size);
            foreach (double left in own)
            {
                foreach (double right in own)
                    sums[point] += factor * left * right * unitBlocks[element++];
            }
        }
    }

    /// <summary>A new point's gradients are taken to be as noisy, beside its response, as the design's are on average.</summary>
    private double[] TypicalBlocks(double[] variances)
    {
        var total = new double[BlockLength];
        foreach (double[] block in unitBlocks.Chunk(BlockLength))
            Vectors.AddScaled(total, 1, block);
        double[] relative = total[0] > 0 ? Array.ConvertAll(total, value => value / total[0]) : [.. total.Select(_ => 1.0)];
        return [.. NoiseCovariance.Rescale(variances, problem.ResponseScale)
            .SelectMany(variance => relative.Select(value => variance * value))];
    }
}
