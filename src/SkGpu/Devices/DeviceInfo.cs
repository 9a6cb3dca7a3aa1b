using System.Runtime.InteropServices;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Host;

namespace SkGpu;

/// <summary>A device on this machine.</summary>
public sealed class DeviceInfo
{
    internal DeviceInfo(DeviceEntry entry)
    {
        (Name, Model, Driver, IsGpu) = (entry.Name, entry.Model, entry.Driver, entry.IsGpu);
        (ComputeUnits, MemoryBytes, Obstacle) = (entry.Multiprocessors, entry.MemoryBytes, entry.Obstacle);
    }

    internal DeviceInfo(HostBackend host)
    {
        (Name, Model) = (host.Name, $"{RuntimeInformation.ProcessArchitecture} host, {host.Kernels.Bits}-bit SIMD");
        (Driver, ComputeUnits, MemoryBytes) =
            (RuntimeInformation.FrameworkDescription, Environment.ProcessorCount, Memory.Available);
    }

    /// <summary>What <see cref="ComputeDevice.Open"/> takes, such as cuda:0.</summary>
    public string Name { get; }

    /// <summary>The maker's name for it.</summary>
    public string Model { get; }

    /// <summary>Its driver or runtime, with the version.</summary>
    public string Driver { get; }

    /// <summary>Whether it is a graphics processor. Only those, and the host, are ever chosen by auto.</summary>
    public bool IsGpu { get; }

    /// <summary>Its multiprocessors, or the host's logical processors.</summary>
    public int ComputeUnits { get; }

    /// <summary>Its memory.</summary>
    public long MemoryBytes { get; }

    /// <summary>Why it cannot be used, or null if it can.</summary>
    public string? Obstacle { get; }
}
