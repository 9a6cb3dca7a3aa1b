using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>A mean on every combination of some values of the inputs, as a matrix product of one factor for each axis.</summary>
internal sealed class SeparableGrid
{
    // The most numbers in the axes' factors together. A grid with a longer axis has little to gain.
    private const int MostFactorValues = 1 << 23;

    private readonly SeparableSum sum;
    private readonly double offset;

    private SeparableGrid(SeparableSum sum, double offset) => (this.sum, this.offset) = (sum, offset);

    /// <summary>Null where the mean does not factor by axis, or too little would be gained.</summary>
    /// <param name="posterior">Gives the mean.</param>
    /// <param name="axes">The values along each axis. The last varies fastest.</param>
    /// <param name="inputs">Each axis's input.</param>
    /// <param name="host">Does the work.</param>
    public static SeparableGrid? For(Posterior posterior, double[][] axes, int[] inputs, HostBackend host)
    {
        if (!posterior.Problem.Covariance.IsSeparable || posterior.Sum is not { Trend.Monomials: not null } mean)
            return null;
        bool hasSeveralAxes = axes.Count(axis => axis.Length > 1) > 1;
        if (!hasSeveralAxes || axes.Sum(axis => (long)axis.Length) * mean.Model.Weights.Length > MostFactorValues)
            return null;
        double[][] factors = [.. axes.Zip(inputs, (axis, input) => Factors(mean, axis, input, host))];
        return new(new(host, factors, mean.Model.Weights), mean.Model.Offset);
    }

    /// <summary>Consecutive points, from the one with this index.</summary>
    public void Predict(long first, Span<double> mean, CancellationToken cancellation) =>
        sum.Evaluate(first, mean, offset, cancellation);

    /// <summary>For each value of an axis: its factor in each design point's correlation, then in each trend term.</summary>
    private static double[] Factors(KernelSum mean, double[] axis, int input, HostBackend host)
    {
        PredictionModel model = mean.Model;
        (int First, int Second)[] monomials = mean.Trend.Monomials!;
        double[] design = [.. Enumerable.Range(0, model.Count).Select(point => model.Design[point * mean.Map.Inputs + input])];
        double[] placed = Array.ConvertAll(axis, value => mean.Map.Place(value, input));
        double[] correlations = new double[axis.Length * design.Length], factors = new double[axis.Length * model.Weights.Length];
        host.Assemble(model.Function with { Inputs = 1 }, placed, design, correlations);
        for (int at = 0; at < axis.Length; at++)
        {
            Span<double> row = factors.AsSpan(at * model.Weights.Length);
            correlations.AsSpan(at * design.Length, design.Length).CopyTo(row);
            double centred = mean.Trend.Centred(axis[at], input);
            foreach ((int term, (int first, int second)) in monomials.Index())
                row[design.Length + term] = (first == input ? centred : 1) * (second == input ? centred : 1);
        }
        return factors;
    }
}
