using SkGpu.Numerics;

namespace SkGpu.Simulations;

/// <summary>
/// From Huo, Zhang and Zheng, "A scalable approach to enhancing stochastic kriging with gradients":
/// Σ x²/4000 − Π cos(x_r/√r) + 1 and its gradient, each with independent normal noise.
/// </summary>
internal sealed class NoisyGriewank(int dimensions) : Simulation(
    "griewank",
    "The Griewank function and its gradient, with normal noise.",
    [.. Numbered("x", dimensions).Select(name => new SimulationInput(new(name, -1e6, 1e6), -10, 10, "A coordinate."))],
    ["value", .. Numbered("gradient_", dimensions)], 1, "draws")
{
    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        var noise = new RandomStream(seed);
        double[] outputs = ValueAndGradient(inputs);
        for (int output = 0; output < outputs.Length; output++)
            outputs[output] += Math.Sqrt(NoiseVariance(output)) * noise.NextNormal();
        return outputs;
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output) => ValueAndGradient(inputs)[output];

    private protected override double? Variance(ReadOnlySpan<double> inputs, int output) => NoiseVariance(output);

    private static double[] ValueAndGradient(ReadOnlySpan<double> x)
    {
        double[] outputs = new double[x.Length + 1];
        Span<double> gradient = outputs.AsSpan(1), cosines = stackalloc double[x.Length];

        // The product of the other cosines is the product of those before and those after.
        double before = 1, after = 1, squares = 0;
        for (int r = 0; r < x.Length; r++)
        {
            double root = Math.Sqrt(r + 1);
            (double sine, cosines[r]) = Math.SinCos(x[r] / root);
            gradient[r] = before * sine / root;
            before *= cosines[r];
            squares += x[r] * x[r];
        }
        for (int r = x.Length - 1; r >= 0; r--)
        {
            gradient[r] = x[r] / 2000 + gradient[r] * after;
            after *= cosines[r];
        }
        outputs[0] = squares / 4000 - before + 1;
        return outputs;
    }

    private double NoiseVariance(int output) => (output == 0 ? 0.5 : 1) / RunLength;
}
