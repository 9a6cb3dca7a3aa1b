using System.Text.RegularExpressions;
using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using Xunit.Abstractions;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>NVIDIA's assembler, which needs no card, on the PTX that each generation of cards would be given.</summary>
[Trait("Category", "Devices")]
public sealed partial class AssemblerTests(ITestOutputHelper output)
{
    // The kernels of the other families may spill.
    private static readonly Family[] Common = [Family.Gaussian, Family.Exponential, Family.Matern32, Family.Matern52];

    private readonly Assembler assembler = new();

    [SkippableTheory, InlineData(75), InlineData(80), InlineData(89), InlineData(90), InlineData(120)]
    public void Every_kernel_assembles_and_no_common_one_spills(int architecture)
    {
        using Context context = DeviceSession.CreateContext();
        Assert.All(KernelSet.Of<GpuTiles>().All, kernel =>
        {
            Family? family = FamilyOf(kernel);
            (int registers, int spilled) =
                assembler.Usage(Assembler.Ptx(context, architecture, kernel), architecture);
            string line = $"{kernel.EntryPoint.MethodSource.Name} {family}: {registers} registers, {spilled} bytes spilled";
            output.WriteLine(line);
            Assert.True(spilled == 0 || (family is { } rare && !Common.Contains(rare)), line);
        });
    }

    [SkippableFact]
    public void A_spill_or_an_unknown_instruction_would_be_noticed()
    {
        using Context context = DeviceSession.CreateContext();
        string ptx = Assembler.Ptx(context, 80, KernelSet.Of<GpuTiles>()[Family.Gaussian].Correlate);
        string starved = GroupBound().Replace(ptx, ".maxnreg 24\n");
        Assert.NotEqual(0, assembler.Usage(starved, 80).Spilled);
        string unknown = ptx.Replace("mul.lo", "wobble");
        Assert.Contains("wobble", Assert.ThrowsAny<Exception>(() => assembler.Usage(unknown, 80)).Message);
    }

    /// <summary>Null for a kernel that all families share. A family's struct has its name.</summary>
    private static Family? FamilyOf(DeviceKernel kernel) => kernel.EntryPoint.MethodSource.GetGenericArguments()
        .Select(type => Enum.TryParse(type.Name.Split('`')[0], out Family family) ? family : (Family?)null)
        .FirstOrDefault(family => family is not null);

    [GeneratedRegex(@"\.maxntid [^{]*")]
    private static partial Regex GroupBound();
}
