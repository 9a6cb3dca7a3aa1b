namespace SkGpu.Kernels.Tests.Devices;

internal static class Needs
{
    public static bool IsPocl(string driver) => driver.StartsWith("Portable Computing Language", StringComparison.Ordinal);

    public static void Pocl(bool present) => OpenCl(present, "pocl-opencl-icd and ocl-icd-opencl-dev");

    /// <summary>Skips the test where an OpenCL tool is missing, or fails it where SKGPU_REQUIRE_OPENCL is 1.</summary>
    public static void OpenCl(bool present, string packages)
    {
        string reason = $"This test needs the Debian packages {packages}, or their like.";
        Assert.True(present || Environment.GetEnvironmentVariable("SKGPU_REQUIRE_OPENCL") != "1", reason);
        Skip.IfNot(present, reason);
    }
}
