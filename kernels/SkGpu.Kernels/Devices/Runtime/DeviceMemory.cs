using System.Globalization;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using DeviceBuffer = ILGPU.Runtime.MemoryBuffer1D<double, ILGPU.Stride1D.Dense>;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// All memory on one device, within a bound. Models stay resident until they are collected, or their room is needed.
/// </summary>
/// <param name="accelerator">The device.</param>
/// <param name="boundBytes">The most that is held.</param>
/// <param name="drain">Waits for the chunks in flight, which may be an earlier job's and read its model.</param>
internal sealed class DeviceMemory(Accelerator accelerator, long boundBytes, Action drain)
{
    /// <summary>Kernels index with 32 bits, and read some buffers as floats.</summary>
    public const long LongestBuffer = int.MaxValue / 2;

    // A job goes round all its models in every batch, so it must fit: each response has a dozen members of up to four parts.
    private const int MostResidents = 1024;

    // Least recently used first.
    private readonly List<Resident> residents = [];
    private long job;

    public long UsedBytes { get; private set; }

    private bool HasIdleModel => residents.Count > 0 && residents[0].Job < job;

    /// <summary>What all programs have left of a CUDA card. Other drivers do not tell.</summary>
    private long FreeBytes => (accelerator as CudaAccelerator)?.GetFreeMemory() ?? long.MaxValue;

    /// <summary>Lets what earlier jobs used be evicted.</summary>
    public void BeginJob()
    {
        job++;
        foreach (Resident resident in residents.FindAll(resident => !resident.Owner.IsAlive))
            Evict(resident);
        while (residents.Count > MostResidents)
            Evict(residents[0]);
    }

    public DeviceBuffer Allocate(long length)
    {
        long bytes = length * sizeof(double);
        if (length > LongestBuffer)
            throw TooLarge(bytes, "in one buffer, and its kernels can index", LongestBuffer * sizeof(double));

        // On Windows an allocation beyond what is free succeeds, in the host's memory, so a refusal is not waited for.
        while (HasIdleModel && (UsedBytes + bytes > boundBytes || bytes > FreeBytes))
            Evict(residents[0]);
        if (UsedBytes + bytes > boundBytes)
            throw TooLarge(UsedBytes + bytes, "of its memory, and may use", boundBytes);
        DeviceBuffer? buffer;
        while ((buffer = TryAllocate(length)) is null)
        {
            if (!HasIdleModel)
                throw TooLarge(bytes, "more of its memory, which the driver refuses. Free on the card:", FreeBytes);
            Evict(residents[0]);
        }
        UsedBytes += bytes;
        return buffer;
    }

    public void Free(DeviceBuffer buffer)
    {
        UsedBytes -= buffer.LengthInBytes;
        buffer.Dispose();
    }

    /// <summary>
    /// The device's copy of one part of an immutable object. <paramref name="upload"/> runs only if it is not there yet.
    /// </summary>
    public ArrayView<double> Keep(object owner, string name, long length, Action<ArrayView<double>> upload)
    {
        Resident? found = residents.Find(resident => resident.Name == name && resident.Owner.Target == owner);
        if (found is null)
        {
            found = new(new WeakReference(owner), name, Allocate(length));
            try
            {
                upload(found.Buffer.View);
            }
            catch
            {
                Free(found.Buffer);
                throw;
            }
        }
        residents.Remove(found);
        residents.Add(found);
        found.Job = job;
        return found.Buffer.View;
    }

    private static InsufficientMemoryException TooLarge(long needed, string relation, long allowed) => new(string.Create(
        CultureInfo.InvariantCulture, $"the job needs {needed / 1e6:#,0.#} MB {relation} {allowed / 1e6:#,0.#} MB"));

    private DeviceBuffer? TryAllocate(long length)
    {
        try
        {
            return accelerator.Allocate1D<double>(length);
        }
        catch (CudaException error) when (error.Error == nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY))
        {
            return null;
        }
    }

    private void Evict(Resident resident)
    {
        drain();
        residents.Remove(resident);
        Free(resident.Buffer);
    }

    private sealed class Resident(WeakReference owner, string name, DeviceBuffer buffer)
    {
        public WeakReference Owner { get; } = owner;

        public string Name { get; } = name;

        public DeviceBuffer Buffer { get; } = buffer;

        /// <summary>The last job that used it.</summary>
        public long Job { get; set; }
    }
}
