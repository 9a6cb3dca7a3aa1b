namespace SkGpu.Kernels.Dispatch;

/// <summary>Rules a GPU out from the file system alone. Asking the drivers takes about half a second.</summary>
internal static class GpuHint
{
    public static bool MayExist()
    {
        static bool InSystem(string library) => File.Exists(Path.Combine(Environment.SystemDirectory, library));
        if (OperatingSystem.IsWindows())
            return InSystem("nvcuda.dll") || InSystem("OpenCL.dll");

        // NVIDIA's driver, AMD's, WSL's, and any that renders.
        return OperatingSystem.IsLinux()
            && (Directory.Exists("/proc/driver/nvidia") || Path.Exists("/dev/nvidiactl") || Path.Exists("/dev/kfd")
                || Path.Exists("/dev/dxg") || Directory.Exists("/dev/dri"));
    }
}
