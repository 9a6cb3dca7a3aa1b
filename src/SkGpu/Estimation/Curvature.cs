using MathNet.Numerics.LinearAlgebra;

namespace SkGpu.Estimation;

/// <summary>The normal distribution that matches an objective at its peak.</summary>
/// <param name="Root">A square root of its covariance.</param>
/// <param name="LogVolume">
/// The logarithm of its width, in units, summed over its axes. Laplace's evidence is the peak's value plus this.
/// </param>
internal sealed record Curvature(Matrix<double> Root, double LogVolume)
{
    private const double Step = 0.01;

    // A direction that is flatter than this, or bends the wrong way, is still held by its prior.
    private const double Flattest = 0.4;

    /// <summary>For several peaks, by differences of gradients that all go in one batch.</summary>
    /// <param name="peaks">Each with the size of a typical move along each coordinate.</param>
    /// <param name="context">Gives the device.</param>
    public static Curvature[] At(IReadOnlyList<Peak> peaks, RunContext context)
    {
        Evaluation[][] around = [.. peaks.Select(Around)];
        Objective.Differentiate(around.SelectMany(each => each), context);
        return [.. peaks.Zip(around, From)];
    }

    /// <summary>A step along each coordinate, and last the peak itself.</summary>
    private static Evaluation[] Around(Peak peak)
    {
        double[] Moved(int along) =>
            [.. peak.Position.Select((value, i) => i == along ? value + Signed(peak, i) * peak.Units[i] : value)];
        return [.. Enumerable.Range(0, peak.Position.Length + 1)
            .Select(along => new Evaluation(peak.Objective).MoveTo(Moved(along)))];
    }

    /// <summary>Away from an upper bound that is near.</summary>
    private static double Signed(Peak peak, int i) =>
        peak.Position[i] + Step * peak.Units[i] > peak.Objective.Layout.Free[i].Upper ? -Step : Step;

    private static Curvature From(Peak peak, Evaluation[] around)
    {
        int count = peak.Position.Length;
        double[][] gradients = Array.ConvertAll(around, evaluation => evaluation.Gradient());
        double Element(int i, int j) => (gradients[^1][j] - gradients[i][j]) * peak.Units[j] / Signed(peak, i);
        var hessian = Matrix<double>.Build.Dense(count, count, (i, j) => (Element(i, j) + Element(j, i)) / 2);
        hessian.MapInplace(value => double.IsFinite(value) ? value : 0);
        var eigen = hessian.Evd(Symmetricity.Symmetric);
        double[] widths = [.. eigen.EigenValues.Select(value => 1 / Math.Sqrt(Math.Max(value.Real, Flattest)))];
        Matrix<double> root = eigen.EigenVectors.MapIndexed((i, j, value) => peak.Units[i] * value * widths[j])
            .TransposeAndMultiply(eigen.EigenVectors);
        return new(root, widths.Sum(Math.Log));
    }
}

/// <summary>An objective's highest point, with the size of a typical move along each coordinate.</summary>
internal sealed record Peak(Objective Objective, double[] Position, double[] Units);
