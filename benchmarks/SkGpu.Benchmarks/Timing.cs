using System.Diagnostics;
using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Benchmarks;

internal static class Timing
{
    private const int Steps = 20_000_000, Chains = 12;

    /// <summary>
    /// The best time in seconds. Short jobs repeat for a while, as the runtime compiles a method again once it is hot.
    /// </summary>
    public static double Best(Action run, double forSeconds = 1.5)
    {
        double best = double.PositiveInfinity;
        var total = Stopwatch.StartNew();
        for (int runs = 0; runs < (best > 2 ? 2 : 3) || total.Elapsed.TotalSeconds < forSeconds; runs++)
        {
            long start = Stopwatch.GetTimestamp();
            run();
            best = Math.Min(best, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        return best;
    }

    /// <summary>
    /// Flops a second of nothing but fused multiply-adds, on all cores, in the widest vectors that are switched on.
    /// </summary>
    public static double FmaPeak()
    {
        int bits = HostKernels.Widest.Bits, threads = Environment.ProcessorCount;
        Func<double, double> chains = bits switch { 512 => Spin<Lane512>, 256 => Spin<Lane256>, _ => Spin<Lane128> };
        return 2.0 * Chains * Steps * (bits / 64) * threads / Best(() => Parallel.For(0, threads, thread => chains(thread + 1)),
            0.5);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double Spin<T>(double seed)
        where T : unmanaged, IVector<T>
    {
        T x = T.Of(seed), y = T.Of(seed * 1e-9), a = x + y, b = a + y, c = b + y, d = c + y, e = d + y, f = e + y;
        T g = f + y, h = g + y, i = h + y, j = i + y, k = j + y, l = k + y;
        for (int step = 0; step < Steps; step++)
        {
            (a, b, c, d) = (T.Fma(x, y, a), T.Fma(x, y, b), T.Fma(x, y, c), T.Fma(x, y, d));
            (e, f, g, h) = (T.Fma(x, y, e), T.Fma(x, y, f), T.Fma(x, y, g), T.Fma(x, y, h));
            (i, j, k, l) = (T.Fma(x, y, i), T.Fma(x, y, j), T.Fma(x, y, k), T.Fma(x, y, l));
        }
        return T.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}
