using SkGpu.Kernels.Correlations;
using static SkGpu.Kernels.Tests.Cases;

namespace SkGpu.Kernels.Tests;

/// <summary>What every backend must do, held to the textbook's answers.</summary>
public abstract partial class BackendContract
{
    public static TheoryData<string> Families => [.. Enum.GetNames<Family>()];

    internal abstract IBackend Backend { get; }

    /// <summary>Numbers of design points on both sides of every tile edge.</summary>
    protected abstract int[] Sizes { get; }

    [SkippableTheory, MemberData(nameof(Families))]
    public void Assembly_matches_the_definition(string name)
    {
        Family family = Enum.Parse<Family>(name);
        double shape = ShapeNear(family, 1.3);
        var function = new CorrelationFunction(family, shape, 3);
        double[] rows = Uniform(new(1), 27 * 3), columns = [.. rows[..3], .. Uniform(new(2), 17 * 3), 1e100, -1e100, 0];
        var actual = new double[27 * 19];
        Backend.Assemble(function, rows, columns, actual);
        double[] expected = [.. rows.Chunk(3)
            .SelectMany(a => columns.Chunk(3).Select(b => b[0] > 1 ? 0 : Textbook.Correlation(family, shape, a, b)))];
        Assert.All(expected.Zip(actual), pair => AssertClose(pair.First, pair.Second, 1e-13));
    }

    [SkippableTheory, MemberData(nameof(Families))]
    public void Likelihood_matches_for_every_family(string name) =>
        CheckLikelihood(Problem(Enum.Parse<Family>(name), 13, 3), rows: 11);

    [SkippableFact]
    public void Likelihood_matches_at_every_size() =>
        Assert.All(Sizes, size => CheckLikelihood(Problem(Family.Matern52, size, 2, Math.Min(size % 4, size - 1)), rows: 3));

    [SkippableFact]
    public void Likelihood_matches_with_warps_shared_noise_and_restriction()
    {
        CheckLikelihood(Problem(Family.Gaussian, 14, 2, 3) with { IsRestricted = true }, rows: 3);
        CheckLikelihood(Problem(Family.Gaussian, 35, 2, 27,
            sharedNoise: true) with
        { IsWarped = true, TrendAndResponse = Uniform(new(5), 35 * 28) }, rows: 3);
    }

    [SkippableTheory, InlineData(12), InlineData(70)]
    public void A_singular_matrix_gets_jitter_and_a_hopeless_one_fails_alone(int count)
    {
        LikelihoodProblem problem = Problem(Family.Gaussian, count, 1);
        double[] sound = Cases.Parameters(problem, 1), singular = [1, 0, 0, 0.01, 0], indefinite = [1, -50, 0, 1, 0];
        var terms = new LikelihoodTerms[4];
        Backend.Evaluate(problem, [.. sound, .. singular, .. indefinite, .. sound], terms, default);
        AssertClose(Textbook.LogLikelihood(problem, sound), problem.LogLikelihood(terms[0], sound[0]), 1e-10);
        Assert.Equal(terms[0], terms[3]);
        Assert.Equal((0, 1e-10, false, true), (terms[0].Jitter, terms[1].Jitter, terms[1].Failed, terms[2].Failed));
    }

    [SkippableTheory, MemberData(nameof(Families))]
    public void Gradient_matches_finite_differences_for_every_family(string name) =>
        CheckGradients(Problem(Enum.Parse<Family>(name), 11, 2, 2) with { IsWarped = true });

    [SkippableFact]
    public void Gradients_of_different_problems_match_in_one_batch() => CheckGradients(
    [
        .. Sizes.Where(size => size < 80).Select(size =>
            Problem(Family.Gaussian, size, 1, Math.Min(size % 3, size - 1)) with { IsRestricted = size % 2 == 1 }),
        Problem(Family.Matern32, 29, 2, 2, sharedNoise: true),
    ]);

    [SkippableFact]
    public void Gradients_of_one_size_match_across_families_warps_and_noises() => CheckGradients(
        Problem(Family.Gaussian, 18, 2, 2),
        Problem(Family.Matern32, 18, 2, 2, sharedNoise: true) with { IsRestricted = true },
        Problem(Family.Gaussian, 18, 2, 2) with { IsWarped = true, IsRestricted = true },
        Problem(Family.Gaussian, 18, 2, 2, sharedNoise: true),
        Problem(Family.Gaussian, 18, 2, 2) with { Noise = Uniform(new(1), 18, 0.1, 1) });

    /// <summary>The trend and the response end on both sides of a tile's edge, or fill a tile of their own.</summary>
    [SkippableTheory, InlineData(24, 7), InlineData(24, 8), InlineData(40, 33)]
    public void Gradients_match_with_many_trend_functions(int count, int trendCount) => CheckGradients(
        Problem(Family.Gaussian, count, 1, trendCount) with
        {
            TrendAndResponse = Uniform(new(5), count * (trendCount + 1)),
            IsRestricted = true,
        });

    [SkippableTheory, InlineData(5, 70), InlineData(34, 19)]
    public void A_likelihood_and_its_gradient_do_not_depend_on_their_batch(int count, int size)
    {
        LikelihoodProblem problem = Problem(Family.Matern52, count, 2) with { IsWarped = true };
        GradientTask Task(int seed)
        {
            var task = new GradientTask(problem);
            Cases.Parameters(problem, seed).CopyTo(task.Parameters, 0);
            return task;
        }
        GradientTask[] together = [.. Enumerable.Range(0, size).Select(Task)];
        Backend.Differentiate(together, default);
        Assert.All(together, task => AssertClose(
            Textbook.LogLikelihood(problem, task.Parameters), problem.LogLikelihood(task.Terms, task.Parameters[0]), 1e-10));
        foreach (int seed in (int[])[0, size / 2, size - 1])
        {
            GradientTask alone = Task(seed);
            Backend.Differentiate([alone], default);
            Assert.Equal(together[seed].Terms, alone.Terms);
            Assert.Equal(together[seed].Gradient, alone.Gradient);
        }
    }

    [SkippableTheory, MemberData(nameof(Families))]
    public void Prediction_matches_for_every_family(string name) =>
        CheckPrediction(Problem(Enum.Parse<Family>(name), 19, 3, 2), points: 21);

    [SkippableFact]
    public void Prediction_matches_at_every_size() =>
        Assert.All(Sizes,
            size => CheckPrediction(Problem(Family.Gaussian, size, 2, Math.Min(size % 4, size - 1)), points: size + 7));

    [SkippableFact]
    public void A_point_does_not_depend_on_its_batch()
    {
        LikelihoodProblem problem = Problem(Family.Matern52, 30, 2);
        PredictionModel model = Model(problem, Cases.Parameters(problem, 4));
        double[] points = Uniform(new(3), 2 * 101), mean = new double[101], mse = new double[101], one = new double[2];
        Backend.Predict(model, points, mean, mse, false, default);
        foreach (int j in (int[])[0, 37, 100])
        {
            Backend.Predict(model, points.AsSpan(2 * j, 2), one.AsSpan(0, 1), one.AsSpan(1, 1), false, default);
            Assert.Equal([mean[j], mse[j]], one);
        }
    }

    [SkippableFact]
    public void A_cancelled_job_stops()
    {
        LikelihoodProblem problem = Problem(Family.Gaussian, 9, 1);
        double[] parameters = Cases.Parameters(problem, 1);
        var cancelled = new CancellationToken(canceled: true);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Backend.Evaluate(problem, parameters, new LikelihoodTerms[1], cancelled));
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Backend.Predict(Model(problem, parameters), [0.5], new double[1], [], false, cancelled));
    }

    private void CheckLikelihood(LikelihoodProblem problem, int rows)
    {
        double[][] parameters = [.. Enumerable.Range(0, rows).Select(seed => Cases.Parameters(problem, seed))];
        var terms = new LikelihoodTerms[rows];
        Backend.Evaluate(problem, [.. parameters.SelectMany(row => row)], terms, default);
        for (int row = 0; row < rows; row++)
        {
            AssertClose(Textbook.LogLikelihood(problem, parameters[row]),
                problem.LogLikelihood(terms[row], parameters[row][0]), 1e-10, $"row {row}");
        }
    }

    private void CheckGradients(params LikelihoodProblem[] problems)
    {
        GradientTask[] tasks = [.. problems.Select(problem => new GradientTask(problem) { NeedsShapeGradient = true })];
        foreach (GradientTask task in tasks)
            Cases.Parameters(task.Problem, 7).CopyTo(task.Parameters, 0);
        Backend.Differentiate(tasks, default);
        foreach (GradientTask task in tasks)
        {
            AssertClose(Textbook.LogLikelihood(task.Problem, task.Parameters),
                task.Problem.LogLikelihood(task.Terms, task.Parameters[0]), 1e-10);
            for (int i = 0; i < task.Parameters.Length; i++)
            {
                bool isLogarithmic = i != Kernels.Parameters.Shape && i < Kernels.Parameters.Bend(0, task.Problem.Inputs);
                double At(double step)
                {
                    double[] moved = [.. task.Parameters];
                    moved[i] = isLogarithmic ? moved[i] * Math.Exp(step) : moved[i] + step;
                    return Textbook.LogLikelihood(task.Problem, moved);
                }
                AssertClose((At(1e-5) - At(-1e-5)) / 2e-5, task.Gradient[i], 1e-6, $"k = {task.Problem.Count}, parameter {i}");
            }
        }
    }

    private protected void CheckPrediction(LikelihoodProblem problem, int points,
        Func<double[], double[], (double Mean, double Mse)> textbook = null)
    {
        double[] parameters = Cases.Parameters(problem, 3), x = Uniform(new(points), points * problem.Inputs, -0.2, 1.2);
        PredictionModel model = Model(problem, parameters, offset: 10);
        double[] mean = new double[points], mse = new double[points],
            meanAlone = new double[points], roughMse = new double[points];
        Backend.Predict(model, x, mean, roughMse, singlePrecision: true, default);
        Backend.Predict(model, x, meanAlone, [], false, default);
        Assert.Equal(mean, meanAlone, (a, b) => Math.Abs(a - b) < 1e-12);
        Backend.Predict(model, x, mean, mse, false, default);
        double[] singleMean = new double[points], singleMse = new double[points], singleAlone = new double[points];
        PredictionModel twin = model.InSingle();
        Backend.Predict(twin, x, singleMean, singleMse, singlePrecision: true, default);
        Backend.Predict(twin, x, singleAlone, [], singlePrecision: true, default);

        textbook ??= Textbook.Predictor(problem, parameters);
        foreach ((int j, double[] point) in x.Chunk(problem.Inputs).Index())
        {
            double[] trend = [.. Enumerable.Range(0, problem.TrendCount).Select(term => Trend(term, point[0]))];
            (double expectedMean, double expectedMse) = textbook(point, trend);
            AssertClose(10 + expectedMean, mean[j], 1e-10, "mean");
            AssertClose(10 + expectedMean, meanAlone[j], 1e-10, "mean alone");
            AssertClose(expectedMse, mse[j], 1e-10, "mse");
            AssertClose(expectedMse, roughMse[j], 1e-4, "mixed-precision mse");
            AssertClose(expectedMse, singleMse[j], 1e-4, "single-precision mse");
            AssertClose(10 + expectedMean, singleMean[j], 1e-5, "single-precision mean");
            AssertClose(10 + expectedMean, singleAlone[j], 1e-5, "single-precision mean alone");
        }
    }
}
