using SkGpu.Kernels.Tests.Devices;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>The contract on a real card where there is one, and otherwise on the double, none of whose rules may break.</summary>
public sealed class CudaTests() : DeviceContract(TestDriver.Card), IDisposable
{
    private readonly string[] earlierViolations = TestDriver.Violations;

    public void Dispose() => Assert.Equal(earlierViolations, TestDriver.Violations);
}
