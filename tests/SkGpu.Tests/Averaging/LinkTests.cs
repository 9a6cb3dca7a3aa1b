using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using SkGpu.Structure;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Averaging;

public sealed class LinkTests
{
    public static TheoryData<ResponseLink, double> Links => new()
    {
        { ResponseLink.Softplus, 3 }, { ResponseLink.Softplus, -3 }, { ResponseLink.Log, 80 }, { ResponseLink.Logit, 5 },
    };

    private static MemberLink Create(ResponseLink kind, double size) => MemberLink.Create(kind, 2, size, 2 + size / 4, 1);

    private static double Plain(MemberLink link, double f) =>
        link.Origin + link.Size * (link.Kind == ResponseLink.Logit ? 1 / (1 + Math.Exp(-f)) : Math.Log(1 + Math.Exp(f)));

    [Theory]
    [MemberData(nameof(Links))]
    public void Moments_match_brute_force_integration(ResponseLink kind, double size)
    {
        MemberLink link = Create(kind, size);
        foreach ((double variance, double tolerance) in new[] { (1e-4, 1e-6), (0.5, 1e-5), (MemberLink.LargestVariance, 0.02) })
        {
            foreach (double latent in new[] { -6, -1, 0, 0.7, 5 })
            {
                double Expect(Func<double, double, double> of) => Generate.LinearSpaced(2001, -10, 10)
                    .Sum(z => 0.01 * Normal.PDF(0, 1, z) * of(Plain(link, latent + Math.Sqrt(variance) * z), z));
                double mean = Expect((y, _) => y);
                (double Mean, double Variance, double Slope) moments = link.Moments(latent, variance);
                Samples.Close(mean - link.Origin, moments.Mean - link.Origin, tolerance);
                Samples.Close(Expect((y, _) => (y - mean) * (y - mean)), moments.Variance, 3 * tolerance);

                // Stein's lemma gives the expected slope with no derivative.
                Samples.Close(Expect((y, z) => (y - mean) * z) / Math.Sqrt(variance), moments.Slope, tolerance);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Links))]
    public void A_link_and_its_inverse_and_derivative_agree(ResponseLink kind, double size)
    {
        MemberLink link = Create(kind, size);
        foreach (double latent in new[] { -12, -1, 0, 0.7, 9 })
        {
            Samples.Close(Plain(link, latent), link.ToResponse(latent), 1e-13);
            Samples.Close(latent, link.ToLatent(link.ToResponse(latent)), 0, 1e-9);
            Samples.Close((Plain(link, latent + 1e-3) - Plain(link, latent - 1e-3)) / 2e-3, link.Derivative(latent), 1e-6);
        }
    }

    [Theory]
    [InlineData(ResponseLink.Log)]
    [InlineData(ResponseLink.Logit)]
    public void The_lower_tail_keeps_its_digits_and_no_latent_value_overflows(ResponseLink kind)
    {
        var link = MemberLink.Create(kind, 0, 1, 0.3, 1);
        Samples.Close(Math.Exp(-200), link.ToResponse(-200), 1e-12);
        double[] mean = [-1e9, -800, 800, 1e9, 0], mse = [1e12, 0, 0, 1e12, 1e100];
        link.Predict(mean, mse);
        Assert.All(mean.Concat(mse), value => Assert.InRange(value, 0, double.MaxValue));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_skewed_interval_is_that_of_a_gamma_distance_from_the_bound(int inward)
    {
        Bound[] bounds = [new(7, inward, IsPiled: false, IsKnown: true, 1, 0.01)];
        var range = new ResponseRange(bounds, skewedAt: bounds);
        (double lower, double upper) = range.Interval(new(7 + inward * 3, 1), Normal.InvCDF(0, 1, 0.975));
        (double near, double far) = inward > 0 ? (lower - 7, upper - 7) : (7 - upper, 7 - lower);
        Samples.Close([Gamma.InvCDF(9, 3, 0.025), Gamma.InvCDF(9, 3, 0.975)], [near, far], 0.003);
    }
}
