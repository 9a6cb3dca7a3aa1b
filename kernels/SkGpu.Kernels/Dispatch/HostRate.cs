using System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Dispatch;

/// <summary>The host's peak rate in doubles, from its description and with no clock.</summary>
internal static class HostRate
{
    // A core has two units that each do a vector multiply-add a clock. That makes 112 GFLOP/s where a Zen 5 core measures 114.
    private const double Hertz = 3.5e9, OperationsPerLane = 4;

    /// <summary>In operations a second, on at most so many threads.</summary>
    public static double Peak(int threads, int vectorBits) =>
        Math.Min(threads, Cores()) * (vectorBits / 64) * OperationsPerLane * Hertz;

    /// <summary>
    /// Logical processors that share a core share its units. A process that may use few of them is taken to get a core for each.
    /// </summary>
    internal static int Cores(int processors, int perCore, int perPackage) =>
        Math.Min(processors, Math.Max(processors, perPackage) / Math.Max(perCore, 1));

    private static int Cores()
    {
        const int Topology = 0xb;
        if (!X86Base.IsSupported || X86Base.CpuId(0, 0).Eax < Topology)
            return Environment.ProcessorCount;
        static int ProcessorsAt(int level) => X86Base.CpuId(Topology, level).Ebx & 0xffff;
        return Math.Max(Cores(Environment.ProcessorCount, ProcessorsAt(0), ProcessorsAt(1)), 1);
    }
}
