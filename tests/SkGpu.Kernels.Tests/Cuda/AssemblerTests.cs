using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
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

    private readonly string assembler = FindAssembler();

    [SkippableTheory, InlineData(75), InlineData(80), InlineData(89), InlineData(90), InlineData(120)]
    public void Every_kernel_assembles_and_no_common_one_spills(int architecture)
    {
        using Context context = DeviceSession.CreateContext();
        Assert.All(KernelSet.Of<GpuTiles>().All, kernel =>
        {
            Family? family = FamilyOf(kernel);
            (int registers, int spilled) = Assemble(Compile(context, architecture, kernel), architecture);
            string line = $"{kernel.EntryPoint.MethodSource.Name} {family}: {registers} registers, {spilled} bytes spilled";
            output.WriteLine(line);
            Assert.True(spilled == 0 || (family is { } rare && !Common.Contains(rare)), line);
        });
    }

    [SkippableFact]
    public void A_spill_or_an_unknown_instruction_would_be_noticed()
    {
        using Context context = DeviceSession.CreateContext();
        string ptx = Compile(context, 80, KernelSet.Of<GpuTiles>()[Family.Gaussian].Correlate);
        string starved = GroupBound().Replace(ptx, ".maxnreg 24\n");
        Assert.NotEqual(0, Assemble(starved, 80).Spilled);
        Assert.Contains("wobble", Assert.ThrowsAny<Exception>(() => Assemble(ptx.Replace("mul.lo", "wobble"), 80)).Message);
    }

    private static string FindAssembler()
    {
        string path = CudaDouble.Find("ptxas");
        const string Reason = "This test needs ptxas, of CUDA 12.9 or later, on the PATH: conda-forge has it in cuda-nvcc-tools.";
        Assert.True(path is not null || Environment.GetEnvironmentVariable("SKGPU_REQUIRE_PTXAS") != "1", Reason);
        Skip.If(path is null, Reason);
        return path;
    }

    /// <summary>Null for a kernel that all families share. A family's struct has its name.</summary>
    private static Family? FamilyOf(DeviceKernel kernel) => kernel.EntryPoint.MethodSource.GetGenericArguments()
        .Select(type => Enum.TryParse(type.Name.Split('`')[0], out Family family) ? family : (Family?)null)
        .FirstOrDefault(family => family is not null);

    private static string Compile(Context context, int architecture, DeviceKernel kernel)
    {
        var card = new CudaArchitecture(architecture / 10, architecture % 10);
        CudaInstructionSet instructions = CudaAccelerator.GetInstructionSet(card, CudaDriverVersion.FromMajorMinor(13, 0));
        using var backend = new PTXBackend(context, card, instructions, null);
        return ((PTXCompiledKernel)backend.Compile(kernel.EntryPoint, kernel.Specialization)).PTXAssembly;
    }

    [GeneratedRegex(@"(?s)(\d+) bytes spill stores.*Used (\d+) registers")]
    private static partial Regex Usage();

    [GeneratedRegex(@"\.maxntid [^{]*")]
    private static partial Regex GroupBound();

    private (int Registers, int Spilled) Assemble(string ptx, int architecture)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("skgpu-");
        try
        {
            File.WriteAllText(Path.Combine(folder.FullName, "kernel.ptx"), ptx);
            using var process = Process.Start(new ProcessStartInfo(assembler, [$"-arch=sm_{architecture}", "-v", "kernel.ptx"])
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardError = true,
            });
            string log = process.StandardError.ReadToEnd();
            process.WaitForExit();
            Match usage = Usage().Match(log);
            Assert.True(process.ExitCode == 0 && usage.Success, log);
            int Number(int group) => int.Parse(usage.Groups[group].Value, CultureInfo.InvariantCulture);
            return (Number(2), Number(1));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
