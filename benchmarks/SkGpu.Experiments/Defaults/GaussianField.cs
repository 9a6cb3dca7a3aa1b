using MathNet.Numerics.LinearAlgebra;
using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Defaults;

/// <summary>
/// Noisy data from a stationary Gaussian field of variance 1 on the unit cube. The draws use none of the library's
/// correlations or algebra, so that a fault there cannot cancel.
/// </summary>
/// <param name="Family">The true correlation.</param>
/// <param name="Inputs">The dimension.</param>
/// <param name="Replications">At each design point. The noise of their mean is the same for any number.</param>
internal sealed record GaussianField(Correlation Family, int Inputs, int Replications)
{
    private const int Points = 40, TestPoints = 100;
    private const double NoiseOfMean = 0.2, Nugget = 1e-10;

    public static Correlation[] Families { get; } =
        [Correlation.Gaussian, Correlation.Matern52, Correlation.Matern32, Correlation.Exponential];

    public static (int Inputs, int Replications)[] Layouts { get; } = [(1, 5), (2, 5), (5, 5), (1, 1), (2, 1), (5, 1)];

    /// <summary>The model that made the data, with its parameters left to be estimated.</summary>
    public Method TrueModel => Method.Plain("True family", Family, Noise.Constant);

    // Longer with more inputs, so that 40 points can still learn the surface.
    private double Range => 0.15 * Inputs;

    public (Observations Data, Truth Truth) Draw(RandomStream random)
    {
        InputRange[] region = Sampling.UnitCube(Inputs);
        double[][] Hypercube(int count) =>
            Design.Create(region, count, new() { Kind = DesignKind.LatinHypercube, Seed = random.NextSeed() });
        double[][] all = [.. Hypercube(Points), .. Hypercube(TestPoints)];
        Matrix<double> covariance =
            Matrix<double>.Build.Dense(all.Length, all.Length, (i, j) => i == j ? 1 + Nugget : Between(all[i], all[j]));
        double[] field = [.. covariance.Cholesky().Factor * Vector<double>.Build.Dense(all.Length, _ => random.NextNormal())];

        var builder = new ObservationsBuilder(region.Select(input => input.Name), "y");
        for (int run = 0; run < Points * Replications; run++)
            builder.Add(all[run % Points], field[run % Points] + NoiseOfMean * Math.Sqrt(Replications) * random.NextNormal());
        return (builder.Build(), new(all[Points..], field[Points..]));
    }

    private double Between(double[] a, double[] b)
    {
        double product = 1;
        for (int input = 0; input < a.Length; input++)
        {
            double h = Math.Abs(a[input] - b[input]) / Range;
            product *= Family switch
            {
                Correlation.Gaussian => Math.Exp(-h * h / 2),
                Correlation.Matern52 => (1 + Math.Sqrt(5) * h + 5 * h * h / 3) * Math.Exp(-Math.Sqrt(5) * h),
                Correlation.Matern32 => (1 + Math.Sqrt(3) * h) * Math.Exp(-Math.Sqrt(3) * h),
                Correlation.Exponential => Math.Exp(-h),
                _ => throw new NotSupportedException($"There is no {Family} field."),
            };
        }
        return product;
    }
}
