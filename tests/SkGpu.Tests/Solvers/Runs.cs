using SkGpu.Estimation;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Surfaces;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Solvers;

/// <summary>One replication: where it was run, and its response followed by its derivative by each input.</summary>
internal sealed record Run(double[] X, double[] Outputs);

/// <summary>Lattices and gradients for the tests of the solvers.</summary>
internal static class Runs
{
    /// <summary>Unevenly spaced, and about the unit cube.</summary>
    public static double[][] Lattice(params int[] counts) => counts.Aggregate((double[][])[[]], (points, count) =>
        [.. points.SelectMany(point => Enumerable.Range(0, count).Select(level =>
            (double[])[.. point, Math.Pow(level / (count - 1.0), 1.3) * (1 + 0.1 * point.Length)]))]);

    public static double[][] Scattered(int count, int inputs) => [.. new Random(count).Uniform(count * inputs).Chunk(inputs)];

    public static double Truth(double[] x) => 3 + Math.Sin(x.Select((value, i) => (4.0 - i) * value).Sum()) + x[0] * x[^1];

    /// <summary>In shuffled order, with noise that varies, and that the response shares with its gradient.</summary>
    public static Run[] Simulate(double[][] design, int replications = 8, double noise = 0.1, int seed = 1)
    {
        var random = new Random(seed);
        Run Replicate(double[] x)
        {
            double size = noise * (0.5 + 2 * x[0] * x[^1]), shared = size * random.Normal();
            double Slope(int input) => (Truth(Moved(x, input, 1e-6)) - Truth(Moved(x, input, -1e-6))) / 2e-6;
            return new(x, [Truth(x) + shared, .. x.Select((_, input) => Slope(input) + shared + size * random.Normal())]);
        }
        Run[] runs = [.. design.SelectMany(x => Enumerable.Range(0, replications).Select(_ => Replicate(x)))];
        random.Shuffle(runs);
        return runs;
    }

    public static double[] Moved(double[] x, int input, double step) =>
        [.. x.Select((value, i) => i == input ? value + step : value)];

    /// <summary>With the gradients by these inputs, if any.</summary>
    public static Observations Collect(this IReadOnlyList<Run> runs, params int[] gradients)
    {
        string[] names = [.. runs[0].X.Select((_, input) => $"x{input}")];
        var builder = new ObservationsBuilder(names, "y", gradients.Select(input => names[input]));
        foreach ((double[] x, double[] outputs) in runs)
        {
            if (gradients.Length == 0)
                builder.Add(x, outputs[0]);
            else
                builder.AddWithGradient(x, outputs[0], Array.ConvertAll(gradients, input => outputs[1 + input]));
        }
        return builder.Build();
    }

    /// <summary>With common random numbers: each design point's runs take the streams in turn.</summary>
    public static Observations Paired(this IReadOnlyList<Run> runs)
    {
        var builder = new ObservationsBuilder(runs[0].X.Select((_, input) => $"x{input}"), "y");
        foreach ((int stream, Run run) in runs.GroupBy(run => run.X).SelectMany(point => point.Index()))
            builder.Add(run.X, run.Outputs[0], $"{stream}");
        return builder.Build();
    }

    public static double Rmse(this KrigingModel model) => Math.Sqrt(Scattered(300, model.Data.InputCount)
        .Average(x => Math.Pow(model.Predict(x).Mean - Truth(x), 2)));

    public static KrigingModel Reloaded(this KrigingModel model)
    {
        string path = Path.GetTempFileName();
        try
        {
            model.Save(path);
            return KrigingModel.Load(path, basis: model.Options.Basis);
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <summary>The solver's gradient at some parameters, and the log-likelihood's central differences there.</summary>
    public static (double[] Gradient, double[] Differences) Slopes(Observations data, FitOptions options, bool warped)
    {
        var context = RunContext.On(null);
        ModelSpace space = Fitter.Prepare(data, options, [], context).Space;
        space = space with { Freedom = space.Freedom with { NoiseRange = (0.1, 10) } };
        Objective objective = space.Candidate(space.Families[0], warped ? [.. Enumerable.Range(0, data.InputCount)] : []);
        return Slopes(objective, [.. objective.Layout.Free.Select((_, i) => 0.4 + 0.2 * Math.Sin(i))]);
    }

    public static (double[] Gradient, double[] Differences) Slopes(Objective objective, double[] position)
    {
        var context = RunContext.On(null);
        Evaluation evaluation = new Evaluation(objective).MoveTo(position);
        Objective.Differentiate([evaluation], context);
        double[] Ends(int i) => objective.Values([Moved(position, i, 1e-5), Moved(position, i, -1e-5)], context);
        return (evaluation.Gradient(), [.. position.Select((_, i) => Ends(i)).Select(ends => (ends[0] - ends[1]) / 2e-5)]);
    }

    public static (double[] Mean, double[] Mse) LeftOut(this Posterior posterior)
    {
        LeftOut leftOut = posterior.LeaveOneOut(RunContext.On(null));
        Assert.Null(leftOut.Obstacle);
        return (leftOut.Mean, leftOut.Mse);
    }

    public static (double[] Mean, double[] Mse) At(this Posterior posterior, double[] points) =>
        new SingleSurface(posterior).Predict(points, RunContext.On(null));

    /// <summary>A model under the Vecchia solver, with as few anchors as a large design has for its size.</summary>
    public static Posterior WithAnchors(this KrigingModel model, int anchors) =>
        new VecchiaSolver(model.Options.Neighbours, model.Options.Seed, anchors)
            .Condition(model.Metamodel.Problem, model.Metamodel.Posterior.Row, RunContext.On(null));
}
