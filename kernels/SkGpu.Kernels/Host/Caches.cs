using System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Host;

/// <summary>The sizes of one core's caches, from which loops take their block sizes. They change no result.</summary>
internal static class Caches
{
    private const int UsualSecondLevel = 1 << 20, Smallest = 1 << 17, Largest = 1 << 22;

    /// <summary>In bytes. A size that cannot be found, or that several cores must share, is taken as the usual one.</summary>
    public static int SecondLevel { get; } = FindSecondLevel() is >= Smallest and <= Largest and var size ? size
        : UsualSecondLevel;

    private static int FindSecondLevel()
    {
        // Intel and AMD both give the kilobytes in the upper half of this leaf's ECX.
        const int CacheLeaf = unchecked((int)0x80000006);
        if (X86Base.IsSupported)
            return (X86Base.CpuId(CacheLeaf, 0).Ecx >>> 16) * 1024;
        try
        {
            string text = File.ReadAllText("/sys/devices/system/cpu/cpu0/cache/index2/size").Trim();
            return int.TryParse(text.TrimEnd('K'), out int kilobytes) ? kilobytes * 1024 : 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return 0;
        }
    }
}
