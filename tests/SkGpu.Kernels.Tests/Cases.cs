using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests;

/// <summary>Seeded problems, parameters and models.</summary>
internal static class Cases
{
    public static double[] Uniform(Random random, int count, double from = 0, double to = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => from + (to - from) * random.NextDouble())];

    /// <summary>Trend function j at a point: 1, then cosines of the first coordinate.</summary>
    public static double Trend(int term, double u) => Math.Cos(3 * term * u);

    public static LikelihoodProblem Problem(Family family, int count, int inputs, int trendCount = 1, bool sharedNoise = false)
    {
        var random = new Random(count * 31 + inputs);
        double[] coordinates = Uniform(random, count * inputs), noise = Uniform(random, count, 0.02, 0.3);
        return new()
        {
            Family = family,
            Inputs = inputs,
            Coordinates = coordinates,
            Noise = noise,
            NoiseCovariance = sharedNoise ? [.. noise.SelectMany(a => noise.Select(b => 0.4 * Math.Sqrt(a * b)))] : null,
            TrendAndResponse =
            [
                .. Enumerable.Range(0, trendCount)
                    .SelectMany(term => Enumerable.Range(0, count).Select(i => Trend(term, coordinates[i * inputs]))),
                .. Enumerable.Range(0, count).Select(i => Math.Sin(6 * coordinates[i * inputs]) + random.NextDouble()),
            ],
        };
    }

    public static double[] Parameters(LikelihoodProblem problem, int seed)
    {
        var random = new Random(seed);
        double[] row = [.. Uniform(random, 3, 0.6, 1.9), .. Uniform(random, problem.Inputs, 0.4, 2.5),
            .. Uniform(random, problem.Inputs, -3, 3)];
        row[Kernels.Parameters.Shape] = ShapeNear(problem.Family, row[Kernels.Parameters.Shape]);
        return row;
    }

    public static double ShapeNear(Family family, double shape) => family.Traits().Shape?.Clamp(shape) ?? shape;

    /// <summary>A problem's model, factored on the host. The encoder by default is for an unwarped one.</summary>
    public static PredictionModel Model(
        LikelihoodProblem problem, double[] parameters, double offset = 0, IPointEncoder encoder = null)
    {
        var likelihood = new DenseLikelihood(HostKernels.Widest, problem, pooled: false);
        likelihood.Evaluate(parameters, 1, default);
        return new PredictionModel(() => likelihood.Factor.Inverse(problem.Count + problem.TrendCount, 2))
        {
            Function = problem.Function(parameters),
            Encoder = encoder ?? new Encoder(parameters[3..(3 + problem.Inputs)], problem.TrendCount),
            Design = likelihood.Scaled.ToArray(),
            Weights = likelihood.Factor.Weights(),
            Offset = offset,
            Variance = parameters[Kernels.Parameters.Variance],
        };
    }

    public static void AssertClose(double expected, double actual, double tolerance, string what = "") =>
        Assert.True(Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)),
            $"{what}: expected {expected:R}, got {actual:R}");

    private sealed class Encoder(double[] scales, int trendCount) : IPointEncoder
    {
        public void Encode(ReadOnlySpan<double> points, Span<double> features, int stride)
        {
            for (int j = 0; j < points.Length / scales.Length; j++)
            {
                for (int i = 0; i < scales.Length; i++)
                    features[i * stride + j] = scales[i] * points[j * scales.Length + i];
                for (int term = 0; term < trendCount; term++)
                    features[(scales.Length + term) * stride + j] = Trend(term, points[j * scales.Length]);
            }
        }
    }
}
