using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;

namespace SkGpu.Kernels.Tests.Dispatch;

/// <summary>The rates that auto assumes, against the makers' figures in TFLOP/s.</summary>
public sealed class RateTests
{
    [Theory]
    [InlineData(8, 9, 128, 2520, 1.29, 82.6)] // RTX 4090
    [InlineData(8, 0, 108, 1410, 9.7, 19.5)] // A100
    [InlineData(9, 0, 132, 1980, 33.5, 66.9)] // H100
    [InlineData(7, 5, 40, 1590, 0.254, 8.1)] // T4
    public void A_cuda_card_has_its_makers_rates(int major, int minor, int units, int megahertz, double doubles, double singles)
    {
        (double inDoubles, double inSingles) = CardUnits.Of(new CudaArchitecture(major, minor)).Rates(units, megahertz);
        Assert.Equal(1, inDoubles / (doubles * 1e12), 0.01);
        Assert.Equal(1, inSingles / (singles * 1e12), 0.01);
    }

    [Theory]
    [InlineData("gfx908:sramecc+:xnack-", 120, 1502, 11.5)] // MI100
    [InlineData("gfx90a:sramecc+:xnack-", 104, 1700, 22.6)] // MI210
    [InlineData("AMD Instinct MI210", 104, 1700, 22.6)]
    [InlineData("gfx942:sramecc+:xnack-", 304, 2100, 81.7)] // MI300X
    public void An_instinct_card_has_its_makers_rate_in_doubles(string name, int units, int megahertz, double doubles) =>
        Assert.Equal(1, CardUnits.Of(CLDeviceVendor.AMD, name).Rates(units, megahertz).Double / (doubles * 1e12), 0.01);

    [Fact]
    public void Another_amd_card_is_slow_in_doubles() => Assert.Equal(2, CardUnits.Of(CLDeviceVendor.AMD, "gfx1100").Double);

    [Fact]
    public void The_host_is_rated_by_its_threads_and_its_vectors()
    {
        // One Zen 5 core measures 114 GFLOP/s with 512-bit vectors, and 57 with 256-bit ones.
        Assert.Equal(1, HostRate.Peak(threads: 1, 512) / 114e9, 0.05);
        Assert.Equal(1, HostRate.Peak(threads: 1, 256) / 57e9, 0.05);
        Assert.InRange(HostRate.Peak(threads: 9999, 256) / HostRate.Peak(threads: 1, 256), 1, Environment.ProcessorCount);
    }

    [Theory]
    [InlineData(32, 2, 32, 16), InlineData(16, 1, 16, 16), InlineData(256, 2, 128, 128), InlineData(4, 2, 64, 4)]
    [InlineData(8, 0, 0, 8)]
    public void Processors_that_share_a_core_count_once(int processors, int perCore, int perPackage, int cores) =>
        Assert.Equal(cores, HostRate.Cores(processors, perCore, perPackage));
}
