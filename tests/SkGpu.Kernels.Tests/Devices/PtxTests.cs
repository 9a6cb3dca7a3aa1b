using System.Globalization;
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
using SkGpu.Kernels.Devices;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>What a CUDA card would be given. Compiling needs no card.</summary>
[Trait("Category", "Devices")]
public sealed partial class PtxTests
{
    [Theory, InlineData(6), InlineData(8)]
    public void Every_kernel_compiles_to_plain_instructions(int generation)
    {
        using Context context = DeviceSession.CreateContext();
        Assert.All(KernelSet.Of<GpuTiles>().All, kernel =>
        {
            string ptx = Compile(context, generation, kernel);
            Assert.Contains($".target sm_{generation}0", ptx);
            Assert.Contains($".maxntid {kernel.Threads},", ptx);
            Assert.DoesNotMatch(Forbidden(), ptx);

            // OpenCL promises 32 KB of shared memory, and CUDA 48.
            int shared = SharedArray().Matches(ptx).Sum(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
            Assert.InRange(shared, 0, 32 << 10);
        });
    }

    [Fact]
    public void A_local_array_or_a_copysign_would_be_noticed()
    {
        using Context context = DeviceSession.CreateContext();
        Assert.Equal(".local", Forbidden().Match(Compile(context, 8, Kernel(WithLocalArray))).Value);
        Assert.Equal("copysign", Forbidden().Match(Compile(context, 8, Kernel(WithCopySign))).Value);
    }

    /// <summary>An inlined routine leaves no name in the PTX, so the proof is that none can get in.</summary>
    [Fact]
    public void No_kernel_can_reach_the_cordic_routines()
    {
        using Context context = DeviceSession.CreateContext();
        Exception refusal = Assert.ThrowsAny<Exception>(() => Compile(context, 8, Kernel(WithLibraryExp)));
        Assert.Contains("Exp", refusal.GetBaseException().Message);
    }

    private static string Compile(Context context, int generation, DeviceKernel kernel)
    {
        using var backend = new PTXBackend(context, new CudaArchitecture(generation, 0), CudaInstructionSet.ISA_70, null);
        return ((PTXCompiledKernel)backend.Compile(kernel.EntryPoint, kernel.Specialization)).PTXAssembly;
    }

    private static DeviceKernel<ArrayView<double>> Kernel(Action<int, ArrayView<double>> entry) => new(entry, 32);

    private static void WithLocalArray(int index, ArrayView<double> values)
    {
        ArrayView<double> local = LocalMemory.Allocate<double>(8);
        local[index] = values[0];
        values[1] = local[Grid.IdxX];
    }

    private static void WithCopySign(int index, ArrayView<double> values) =>
        values[index] = IntrinsicMath.CopySign(values[0], values[1]);

    private static void WithLibraryExp(int index, ArrayView<double> values) => values[index] = Math.Exp(values[0]);

    /// <summary>Also calls, which pass their arguments through local memory, and the approximate instructions.</summary>
    [GeneratedRegex(@"\.local|copysign|\bcall\b|\.func|\.approx|\.ftz")]
    private static partial Regex Forbidden();

    [GeneratedRegex(@"\.shared .*\[(\d+)\];")]
    private static partial Regex SharedArray();
}
