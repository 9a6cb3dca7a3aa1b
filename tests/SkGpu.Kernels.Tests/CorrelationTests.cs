using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels.Tests;

public sealed class CorrelationTests
{
    [Theory, InlineData(0.1), InlineData(0.5), InlineData(0.8), InlineData(2.5), InlineData(10),
        InlineData(10.1), InlineData(50), InlineData(100)]
    public void The_Matern_mixture_equals_the_Bessel_form(double order)
    {
        double[] table = Family.Matern.ShapeTable(order);
        foreach (double h in (double[])[0, order < 20 ? 1e-12 : 0.02, order < 20 ? 1e-5 : 0.05, 0.1, 0.5, 1, 2, 4, 30])
        {
            Cases.AssertClose(Textbook.Factor(Family.Matern, order, h),
                Family.Matern.Scalar().Between([h], [0], table), 1e-12, $"h = {h}");
        }
    }

    [Theory, InlineData(-6), InlineData(-5e-4), InlineData(0), InlineData(2e-3), InlineData(4)]
    public void A_warp_rises_mirrors_and_has_the_right_slopes(double bend)
    {
        var warp = new Warp(bend);
        foreach (double u in (double[])[-3, 0.001, 0.3, 0.999, 7])
        {
            Assert.True(warp.Derivative(u) > 0);
            Cases.AssertClose(1 - new Warp(-bend).Apply(1 - u), warp.Apply(u), 1e-11);
            Cases.AssertClose((warp.Apply(u + 1e-6) - warp.Apply(u - 1e-6)) / 2e-6, warp.Derivative(u), 1e-6);
            double byBend = (new Warp(bend + 1e-4).Apply(u) - new Warp(bend - 1e-4).Apply(u)) / 2e-4;
            Cases.AssertClose(byBend, warp.BendGradient(u), 1e-6);
        }
    }
}
