namespace SkGpu.Kernels.Dispatch;

/// <summary>
/// Rules a GPU out from the file system and the environment alone. Asking the drivers takes about half a second.
/// </summary>
internal static class GpuHint
{
    public static bool MayExist()
    {
        static bool InSystem(string library) => File.Exists(Path.Combine(Environment.SystemDirectory, library));

        // A scheduler or a user has assigned a card.
        if (Environment.GetEnvironmentVariable("CUDA_VISIBLE_DEVICES") is [not '-', ..])
            return true;
        if (OperatingSystem.IsWindows())
            return InSystem("nvcuda.dll") || InSystem("OpenCL.dll");

        // NVIDIA's driver, AMD's, WSL's, and any that renders.
        return OperatingSystem.IsLinux()
            && (Directory.Exists("/proc/driver/nvidia") || Path.Exists("/dev/nvidiactl") || Path.Exists("/dev/kfd")
                || Path.Exists("/dev/dxg") || Directory.Exists("/dev/dri"));
    }
}
