using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Tests;

public sealed class ElementaryTests
{
    public static TheoryData<int> Widths => [64, .. HostKernels.Widths];

    [Theory, MemberData(nameof(Widths))]
    public void Exp_and_log_are_within_4_ulp_over_their_whole_range(int bits) => (bits switch
    {
        512 => Check<Lane512>,
        256 => Check<Lane256>,
        128 => Check<Lane128>,
        _ => (Action)Check<Scalar>,
    })();

    private static void Check<T>()
        where T : unmanaged, ILane<T>
    {
        var random = new Random(1);
        double[] exponents =
        [
            0, 1e-300, 709.78, 709.79, 1e300, -745.1, -746, -1e300, double.NegativeInfinity, double.PositiveInfinity,
            .. Cases.Uniform(random, 40_000, -746, 710), .. Cases.Uniform(random, 40_000, -1, 1),
        ];
        double[] positives =
        [
            1, 2, Math.Sqrt(2), double.Epsilon, double.MaxValue, Math.BitDecrement(1), Math.BitIncrement(1),
            .. Enumerable.Range(0, 40_000).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64(1, 0x7FF0L << 48))),
            .. Cases.Uniform(random, 40_000, 0.5, 2), .. Cases.Uniform(random, 1000, 0.9999, 1.0001),
        ];
        Compare<T>(exponents, Elementary<T>.Exp, Math.Exp);
        Compare<T>(positives, Elementary<T>.Log, Math.Log);
        Compare<T>(Cases.Uniform(random, 40_000, -200, 0), Elementary<T>.Decay, x => Math.Pow(2, x));
        Compare<T>([-200, -201, -1e300, double.NegativeInfinity], Elementary<T>.Decay, _ => Constants.Negligible);
        Compare<T>(Cases.Uniform(random, 1000, -1e-9, 0), Elementary<T>.DecayMinusOne,
            x => x * Math.Log(2) * (1 + x * Math.Log(2) / 2));
    }

    private static void Compare<T>(double[] arguments, Func<T, T> ours, Func<double, double> system)
        where T : unmanaged, ILane<T>
    {
        foreach (double x in arguments)
        {
            T lanes = ours(T.Of(x));
            double actual = Unsafe.As<T, double>(ref lanes), expected = system(x);

            // The system's own result may be one more ulp from the truth.
            if (Math.Abs(BitConverter.DoubleToInt64Bits(actual) - BitConverter.DoubleToInt64Bits(expected)) > 3)
                Assert.Fail($"At {x:R}: expected {expected:R}, got {actual:R}");
        }
    }
}
