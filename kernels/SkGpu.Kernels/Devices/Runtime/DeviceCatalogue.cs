using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace SkGpu.Kernels.Devices;

/// <summary>A device that a driver reports.</summary>
/// <param name="Name">As a user would name it, such as cuda:0.</param>
/// <param name="Device">ILGPU's description.</param>
/// <param name="Driver">The driver and its version.</param>
internal sealed record DeviceEntry(string Name, Device Device, string Driver)
{
    /// <summary>The name and the model, for messages.</summary>
    public string Title => $"{Name} ({Model})";

    public string Model => Device.Name.Trim();

    public long MemoryBytes => Device is CPUDevice ? Host.Memory.Available : Device.MemorySize;

    public int Multiprocessors => Device.NumMultiprocessors;

    /// <summary>False for the CPU accelerator, which is part of ILGPU.</summary>
    public bool HasDriver => Device is not CPUDevice;

    public bool IsGpu { get; init; }

    /// <summary>The peak rates, in operations a second.</summary>
    public (double Double, double Single) Rates { get; init; }

    /// <summary>Why the kernels cannot run there, or null where they can.</summary>
    public string? Obstacle { get; init; }

    public void RequireUsable()
    {
        if (Obstacle is not null)
            throw new DeviceException($"{Title} cannot be used: {Obstacle}.");
    }
}

/// <summary>Finds devices. Each driver is asked once, and only when one of its devices is wanted.</summary>
internal static class DeviceCatalogue
{
    private static readonly Lazy<DeviceEntry[]> CudaDevices = new(FindCuda), OpenClDevices = new(FindOpenCl);

    // ILGPU asks for the unversioned libraries, which Linux has only with the development packages.
    static DeviceCatalogue() => (AssemblyLoadContext.GetLoadContext(typeof(Context).Assembly) ?? AssemblyLoadContext.Default)
        .ResolvingUnmanagedDll += (_, name) =>
            name is "cuda" or "OpenCL" && NativeLibrary.TryLoad($"lib{name}.so.1", out nint library) ? library : 0;

    public static IReadOnlyList<DeviceEntry> Cuda => CudaDevices.Value;

    /// <summary>The error of an NVIDIA driver that is installed and does not start, or null.</summary>
    public static string? CudaFailure => Cuda.Count == 0 && Environment.Is64BitProcess ? CudaDriver.StartFailure() : null;

    /// <summary>Usable devices first, and among those the GPUs.</summary>
    public static IReadOnlyList<DeviceEntry> OpenCl => OpenClDevices.Value;

    public static DeviceEntry CpuAccelerator => new(
        "ilgpu-cpu", new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 2, numMultiprocessors: 1),
        $"ILGPU {Context.Version}");

    private static DeviceEntry[] FindCuda()
    {
        if (!Environment.Is64BitProcess)
            return [];

        // Under WSL this call points ILGPU at the driver, and a second one would throw.
        Context.Create().Cuda(_ => false);
        return
        [
            .. CudaDevice.GetDevices(_ => true).Cast<CudaDevice>().Select(device =>
                new DeviceEntry($"cuda:{device.DeviceId}", device, $"CUDA {device.DriverVersion}, {device.Architecture}")
                {
                    IsGpu = true,
                    Rates = CardUnits.Of(device.Architecture).Rates(device.NumMultiprocessors, device.ClockRate),
                    Obstacle = device is { Architecture: not null, InstructionSet: not null } ? null
                        : "ILGPU does not support this card with this driver",
                }),
        ];
    }

    private static DeviceEntry[] FindOpenCl() =>
    [
        .. CLDevice.GetDevices(_ => true).Cast<CLDevice>()
            .Select(device => new DeviceEntry("", device, $"{device.PlatformName.Trim()}, {device.DeviceVersion}")
            {
                // A simulator claims every type at once.
                IsGpu = device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU)
                    && !device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU),
                Rates = CardUnits.Of(device.Vendor, device.Name).Rates(device.NumMultiprocessors, device.ClockRate),
                Obstacle = !device.Capabilities.Float64 ? "it has no double precision"
                    : device.MaxNumThreadsPerGroup < GpuTiles.Shape.Threads
                        ? $"its groups hold fewer than {GpuTiles.Shape.Threads} threads"
                    : null,
            })
            .OrderBy(entry => entry.Obstacle is not null).ThenBy(entry => !entry.IsGpu)
            .Select((entry, index) => entry with { Name = $"opencl:{index}" }),
    ];
}
