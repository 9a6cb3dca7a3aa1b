using MathNet.Numerics.LinearAlgebra;

namespace SkGpu.Tests.Related;

/// <summary>An output at a point.</summary>
internal sealed record Site(int Output, double[] X);

/// <summary>Textbook cokriging of single runs, with an unknown level for each output, from one bordered matrix.</summary>
internal sealed class Cokriging
{
    private readonly Site[] sites;
    private readonly Func<Site, Site, double> prior;
    private readonly Matrix<double> inverse;
    private readonly Vector<double> values;
    private readonly int outputs;

    public Cokriging(Site[] sites, double[] values, Func<Site, Site, double> prior, Func<int, int, double> noise)
    {
        (this.sites, this.prior, outputs) = (sites, prior, sites.Max(site => site.Output) + 1);
        int count = sites.Length;
        inverse = Matrix<double>.Build.Dense(count + outputs, count + outputs, (i, j) =>
            i < count && j < count ? prior(sites[i], sites[j]) + noise(i, j)
            : Math.Min(i, j) < count && sites[Math.Min(i, j)].Output == Math.Max(i, j) - count ? 1 : 0).Inverse();
        this.values = Vector<double>.Build.Dense([.. values, .. new double[outputs]]);
    }

    public static double Gaussian(double[] a, double[] b, double theta, double tau2) =>
        tau2 * Math.Exp(-theta * a.Zip(b, (p, q) => (p - q) * (p - q)).Sum());

    public double Mean(Site site) => Column(site) * (inverse * values);

    public double Covariance(Site a, Site b) => prior(a, b) - Column(a) * (inverse * Column(b));

    private Vector<double> Column(Site site) => Vector<double>.Build.Dense(
        [.. sites.Select(other => prior(site, other)),
        .. Enumerable.Range(0, outputs).Select(output => output == site.Output ? 1.0 : 0)]);
}
