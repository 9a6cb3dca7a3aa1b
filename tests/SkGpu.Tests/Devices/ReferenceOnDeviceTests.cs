using SkGpu.Tests.Models;

namespace SkGpu.Tests.Devices;

[Trait("Category", "Devices")]
public sealed class ReferenceOnDeviceTests(ReferenceOnDeviceTests.Accelerator accelerator)
    : ReferenceContract(accelerator.Device), IClassFixture<ReferenceOnDeviceTests.Accelerator>
{
    /// <summary>Opened once, so that each kernel is compiled once.</summary>
    public sealed class Accelerator : IDisposable
    {
        public ComputeDevice Device { get; } = ComputeDevice.Open("ilgpu-cpu");

        public void Dispose() => Device.Dispose();
    }
}
