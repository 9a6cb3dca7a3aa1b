using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Tests.Cases;

namespace SkGpu.Kernels.Tests;

/// <summary>What every registered family must do, whether or not <see cref="Textbook"/> has its formula.</summary>
public sealed class FamilyContract
{
    private static readonly double[] Distances = [-1.7, -0.8, -0.3, 0.07, 0.45, 0.6, 2.4];

    /// <summary>Each family, at the ends and the start of its shape's search.</summary>
    public static TheoryData<string, double> Members
    {
        get
        {
            var members = new TheoryData<string, double>();
            foreach (FamilyTraits family in Families.All)
            {
                double[] shapes = family.Shape is { } range ? [range.SearchFrom, range.Start, range.SearchTo] : [0];
                foreach (double shape in shapes.Distinct())
                    members.Add(family.Family.ToString(), shape);
            }
            return members;
        }
    }

    [Theory, MemberData(nameof(Members))]
    public void It_is_one_at_zero_even_and_a_product_over_inputs(string name, double shape)
    {
        Func<double, double> correlation = Correlation(name, shape);
        FamilyTraits family = Families.Named(name);
        AssertClose(1, correlation(0), 1e-14);
        foreach (double h in Distances)
        {
            Assert.InRange(correlation(h), 0, 1);
            Assert.Equal(correlation(h), correlation(-h));
            double both = family.Scalar.Between([h, 0.5], [0, 0.3], family.ShapeTable(shape));
            AssertClose(correlation(h) * correlation(0.2), both, 1e-14);
        }
    }

    [Theory, MemberData(nameof(Members))]
    public void Its_matrices_have_no_negative_eigenvalue(string name, double shape)
    {
        Func<double, double> correlation = Correlation(name, shape);
        foreach (double span in (double[])[0.5, 3, 20])
        {
            double[] x = Uniform(new(1), 40, 0, span);
            Matrix<double> matrix = Matrix<double>.Build.Dense(x.Length, x.Length, (a, b) => correlation(x[a] - x[b]));
            Assert.All(matrix.Evd(Symmetricity.Symmetric).EigenValues, value => Assert.True(value.Real > -1e-12, $"{value}"));
        }
    }

    [Theory, MemberData(nameof(Members))]
    public void A_product_over_a_thousand_inputs_neither_overflows_nor_turns_negative(string name, double shape)
    {
        FamilyTraits family = Families.Named(name);
        double[] table = family.ShapeTable(shape);
        foreach (double h in (double[])[0.6, 3, 1e9, 1e100])
            Assert.InRange(family.Scalar.Between([.. Enumerable.Repeat(h, 1024)], new double[1024], table), 0, 1e-20);
    }

    [Theory, MemberData(nameof(Members))]
    public void Its_derivatives_match_finite_differences(string name, double shape)
    {
        const double Step = 1e-6;
        Func<double, double> correlation = Correlation(name, shape);
        FamilyTraits family = Families.Named(name);
        double[] table = family.ShapeTable(shape);
        double Gradient(double h) => correlation(h) * family.Scalar.LogGradient(h, table);
        Assert.Equal(0, Gradient(0));
        foreach (double h in Distances)
            AssertClose((correlation(h + Step) - correlation(h - Step)) / (2 * Step), Gradient(h), 1e-8, $"R′({h})");
        if (!family.IsDifferentiable(shape))
            return;

        // R″ may have a corner at zero, where a difference is only of the first order.
        foreach (double h in Distances.Append(0))
        {
            (double value, double gradient, double curvature) = family.Derivatives(h, shape, table);
            Assert.Equal((correlation(h), Gradient(h)), (value, gradient));
            AssertClose((Gradient(h + Step) - Gradient(h - Step)) / (2 * Step), curvature, h == 0 ? 1e-5 : 1e-8, $"R″({h})");
        }
    }

    [Theory, MemberData(nameof(Members))]
    public void Its_traits_agree_with_its_formula(string name, double shape)
    {
        Func<double, double> correlation = Correlation(name, shape);
        FamilyTraits family = Families.Named(name);

        // With two derivatives at zero, 1 − R grows as h².
        double power = Math.Log10((1 - correlation(1e-4)) / (1 - correlation(1e-5)));
        Assert.Equal(power > 1.95, family.IsDifferentiable(shape));
        if (family.Shape is null)
            Assert.Equal(Math.Abs(correlation(0.7) - correlation(0.3) * correlation(0.4)) < 1e-14, family.IsMarkov);
        else
            Assert.True(family.Shape.Contains(shape) && !family.IsMarkov);

        double half = family.Scalar.HalfDistance(family.ShapeTable(shape));
        AssertClose(0.5, correlation(half), 1e-3);
        AssertClose(2.5, family.Scalar.ThetaOf(family.Scalar.ScaleOf(2.5)), 1e-14);
    }

    [Fact]
    public void Every_family_has_host_loops_of_its_own_at_every_width()
    {
        foreach (HostKernels kernels in HostKernels.Widths.Select(HostKernels.OfWidth))
            Assert.Distinct(Enum.GetValues<Family>().Select(family => kernels.Pairs(family).GetType()));
    }

    [Theory]
    [InlineData("PowerExponential", "power-exponential", "above 0 and at most 2", 0, 1e-9, 2, 2.1)]
    [InlineData("Matern", "matern", "from 0.1 to 100", 0.09, 0.1, 100, 101)]
    public void A_shape_has_the_range_that_the_manual_gives(
        string member, string name, string requirement, double below, double least, double most, double above)
    {
        FamilyTraits family = Families.Named(member);
        Assert.Equal((name, requirement), (family.Name, family.Shape.Requirement));
        Assert.Equal([least, most], new[] { below, least, most, above, double.NaN }.Where(family.Shape.Contains));
    }

    private static Func<double, double> Correlation(string name, double shape)
    {
        FamilyTraits family = Families.Named(name);
        double[] table = family.ShapeTable(shape);
        return h => family.Scalar.Between([h], [0], table);
    }
}
