using SkGpu.Analysis;
using SkGpu.Kernels;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu.Planning;

/// <summary>A model's design points and perhaps some more, with numbers of replications that are still open.</summary>
internal sealed class PlannedDesign
{
    private const int NodesAtOnce = 1024;

    private readonly TrainingSet set;
    private readonly DensePosterior fitted;
    private readonly LikelihoodProblem problem;
    private readonly Quadrature nodes;
    private readonly Work work;

    public PlannedDesign(KrigingModel model, double[][] added, Quadrature nodes, Work work)
    {
        (set, fitted, this.nodes, this.work) = (model.Set, model.Dense("Allocating replications", work), nodes, work);
        double[] more = BulkPrediction.Flatten(added), points = [.. set.Data.Coordinates(), .. more];
        Variances = [.. DesignVariances(model), .. NewVariances(model, more, work)];

        // The MSE does not depend on the responses, so the new ones stay zero.
        int count = Variances.Length, terms = fitted.Problem.TrendCount;
        DenseSolver.CheckMemory(count, terms, squares: 3);
        var sides = new double[(terms + 1) * count];
        if (terms > 0)
            set.Trend.Evaluate(points, sides, count);
        fitted.Problem.Sides.AsSpan(^set.Data.Count).CopyTo(sides.AsSpan(terms * count));
        problem = fitted.Problem with
        {
            Coordinates = [.. points.Select((value, at) => set.Box.ToUnit(value, at % set.Box.Inputs))],
            NoiseCovariance = null,
            Sides = sides,
        };
    }

    /// <summary>The model as it stands, without the added points.</summary>
    public DensePosterior Fitted => fitted;

    /// <summary>The variance of one replication at each point, on the modelled scale.</summary>
    public double[] Variances { get; }

    /// <summary>The variance of one replication at each design point, as the model has it.</summary>
    public static double[] DesignVariances(KrigingModel model) =>
        [.. model.Set.Noise.Diagonal.Select((variance, point) => variance * model.Data.Summary(point).Replications)];

    /// <summary>V(x), on the modelled scale.</summary>
    public static double[] NewVariances(KrigingModel model, double[] points, Work work)
    {
        var variances = new double[points.Length / model.Data.InputCount];
        if (variances.Length > 0)
            model.Set.Noise.Variances(points, variances, work.Device, work.Cancellation);
        return variances;
    }

    public static (double[] Mean, double[] Mse) Predict(Posterior posterior, double[] points, int inputs, Work work)
    {
        double[] mean = new double[points.Length / inputs], mse = new double[mean.Length];
        posterior.Predict(points, mean, mse, work.Device, work.Cancellation);
        return (mean, mse);
    }

    /// <summary>The surface's covariance with so many replications at each point. Its mean says nothing.</summary>
    public DensePosterior With(IEnumerable<double> replications) =>
        new(set, problem with { Noise = [.. Variances.Zip(replications, (variance, n) => variance / n / set.Scale / set.Scale)] },
            fitted.Row, work);

    public double AverageMse(Posterior posterior) => nodes.AverageMse(posterior, work);

    /// <summary>
    /// For each point, the average square of its weight in a prediction. That is the derivative of the average MSE by the point's
    /// noise variance; and with β taken as known, the paper's Cᵢ.
    /// </summary>
    public double[] Influence(DensePosterior posterior, bool knownBeta)
    {
        var covariances = new DenseCovariances(posterior, work);
        var influence = new double[Variances.Length];
        int inputs = set.Box.Inputs, width = knownBeta ? influence.Length : covariances.Order;
        for (int first = 0; first < nodes.Weights.Length; first += NodesAtOnce)
        {
            int count = Math.Min(NodesAtOnce, nodes.Weights.Length - first);
            ReadOnlySpan<double> points = nodes.Points.AsSpan(first * inputs, count * inputs);
            double[] weights = knownBeta ? covariances.Weights(points) : covariances.VarianceSlopes(points);
            for (int node = 0; node < count; node++)
            {
                for (int point = 0; point < influence.Length; point++)
                {
                    influence[point] += nodes.Weights[first + node] *
                        weights[node * width + point] * weights[node * width + point];
                }
            }
        }
        return influence;
    }
}
