using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>
/// The probability that a run lies exactly on a bound, such as a day with no wait. It is a penalised logistic regression on a
/// cubic in the <see cref="RunScale"/>'s centre, and on the logarithm of its spread.
/// </summary>
internal sealed class BoundMass
{
    private const int TermCount = 5, MostSteps = 50;

    // The precision of each coefficient's normal prior. Curvature must earn its place.
    private static readonly double[] Penalties = [0.01, 0.1, 1, 1, 1];

    private readonly Feature centre, spread;
    private readonly double[] coefficients = new double[TermCount];

    private BoundMass((RunScale Scale, bool IsOnBound)[] runs)
    {
        centre = new([.. runs.Select(run => run.Scale.Centre)]);
        spread = new([.. runs.Select(run => Math.Log(run.Scale.Spread))]);
        for (int step = 0; step < MostSteps; step++)
        {
            Vector<double> change = NewtonStep(runs);
            double size = change.InfinityNorm();
            Vectors.AddScaled(coefficients, Math.Min(1, 2 / size), change.AsArray());
            if (size < 1e-8)
                break;
        }
    }

    /// <summary>Null where no run is on the bound.</summary>
    public static BoundMass? Fit((RunScale Scale, bool IsOnBound)[] runs) => runs.Any(run => run.IsOnBound) ? new(runs) : null;

    public double At(RunScale scale) => Evaluate(scale, stackalloc double[TermCount]);

    private double Evaluate(RunScale scale, Span<double> terms)
    {
        double x = centre.Standardise(scale.Centre);
        terms[0] = 1;
        terms[1] = x;
        terms[2] = (x * x - 1) / Math.Sqrt(2);
        terms[3] = x * (x * x - 3) / Math.Sqrt(6);
        terms[4] = spread.Standardise(Math.Log(scale.Spread));
        return SpecialFunctions.Logistic(Math.Clamp(Vectors.Dot(terms, coefficients), -30, 30));
    }

    private Vector<double> NewtonStep((RunScale Scale, bool IsOnBound)[] runs)
    {
        double[] terms = new double[TermCount], curvature = new double[TermCount * TermCount];
        double[] gradient = [.. coefficients.Zip(Penalties, (coefficient, penalty) => -penalty * coefficient)];
        foreach ((RunScale scale, bool isOnBound) in runs)
        {
            double probability = Evaluate(scale, terms);
            Vectors.AddScaled(gradient, (isOnBound ? 1 : 0) - probability, terms);
            for (int i = 0; i < TermCount; i++)
                Vectors.AddScaled(curvature.AsSpan(i * TermCount, TermCount), probability * (1 - probability) * terms[i], terms);
        }
        Matrix<double> penalised =
            Matrix<double>.Build.Dense(TermCount, TermCount, curvature) + Matrix<double>.Build.DenseOfDiagonalArray(Penalties);
        return penalised.Cholesky().Solve(Vector<double>.Build.Dense(gradient));
    }

    /// <summary>Beyond the runs' range, it counts as on the edge.</summary>
    private sealed class Feature(double[] values)
    {
        private readonly double least = values.Min(), greatest = values.Max();
        private readonly (double Mean, double Variance) moments = Vectors.Moments(values);

        public double Standardise(double value) => moments.Variance > 0 && greatest > least
            ? (Math.Clamp(value, least, greatest) - moments.Mean) / Math.Sqrt(moments.Variance)
            : 0;
    }
}
