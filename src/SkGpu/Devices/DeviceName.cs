using System.Globalization;
using SkGpu.Kernels.Devices;

namespace SkGpu;

/// <summary>One device as a user names it: a kind, and for cuda and opencl perhaps a number.</summary>
internal readonly struct DeviceName(string kind, int? number)
{
    public const string Auto = "auto", Host = "cpu", CpuAccelerator = "ilgpu-cpu", Cuda = "cuda", OpenCl = "opencl";

    public string Kind => kind;

    /// <summary>Reads names separated by commas. It asks no driver.</summary>
    public static DeviceName[] ParseList(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        DeviceName[] names = Array.ConvertAll(text.Split(','), Parse);
        for (int later = 1; later < names.Length; later++)
        {
            for (int earlier = 0; earlier < later; earlier++)
            {
                if (names[earlier].Kind == Auto || names[later].Kind == Auto)
                    throw new BadInputException($"'{text}' lists auto with other devices. Use auto alone, or name each device.");
                if (names[earlier].ToString() == names[later].ToString())
                    throw new BadInputException($"'{text}' names {names[later]} twice.");
            }
        }
        return names;
    }

    /// <summary>The device of any kind but auto and cpu. This loads ILGPU.</summary>
    public DeviceEntry Find()
    {
        if (kind == CpuAccelerator)
            return DeviceCatalogue.CpuAccelerator;
        if (kind == Cuda && DeviceCatalogue.CudaFailure is { } failure)
            throw new DeviceException($"{failure} Mend the driver, or use cpu instead.");
        IReadOnlyList<DeviceEntry> present = kind == Cuda ? DeviceCatalogue.Cuda : DeviceCatalogue.OpenCl;
        string name = ToString(), needs = kind == Cuda ? "an NVIDIA card and its driver" : "an OpenCL driver";
        return present.FirstOrDefault(entry => entry.Name == name) ?? throw new DeviceException(present.Count == 0
            ? $"There is no {kind} device here: that needs {needs}. Use auto or cpu instead."
            : $"There is no {name} here. The {kind} devices are: {string.Join(", ", present.Select(entry => entry.Title))}.");
    }

    public override string ToString() =>
        kind is Cuda or OpenCl ? string.Create(CultureInfo.InvariantCulture, $"{kind}:{number ?? 0}") : kind;

    private static DeviceName Parse(string text) => text.Trim().ToLowerInvariant().Split(':') switch
    {
        [(Auto or Host or CpuAccelerator or Cuda or OpenCl) and var kind] => new(kind, null),
        [(Cuda or OpenCl) and var kind, var digits]
            when int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) => new(kind, number),
        _ => throw new BadInputException($"'{text.Trim()}' is not a device. " +
            "Use auto, cpu, cuda[:N], opencl[:N] or ilgpu-cpu, or several with commas, as in cuda:0,cuda:1."),
    };
}
