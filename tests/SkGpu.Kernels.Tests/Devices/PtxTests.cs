using System.Globalization;
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>What a CUDA card would be given. Compiling needs no card.</summary>
[Trait("Category", "Devices")]
public sealed partial class PtxTests
{
    private const string CardExponential = "ex2.approx.f32";

    [Theory, InlineData(6), InlineData(8)]
    public void Every_kernel_compiles_to_plain_instructions(int generation)
    {
        using Context context = DeviceSession.CreateContext();
        Assert.All(KernelSet.Of<GpuTiles>().All, kernel =>
        {
            string ptx = Compile(context, generation, kernel);
            Assert.Contains($".target sm_{generation}0", ptx);
            Assert.Contains($".maxntid {kernel.Threads},", ptx);
            bool isSingle = kernel is DeviceKernel<CorrelateArguments<float>>;
            Assert.DoesNotMatch(Forbidden(), isSingle ? ptx.Replace(CardExponential, "") : ptx);

            // OpenCL promises 32 KB of shared memory, and CUDA 48.
            int shared = SharedArray().Matches(ptx).Sum(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
            Assert.InRange(shared, 0, 32 << 10);
        });
    }

    /// <summary>A thread has eight pairs. The kernel in doubles shows that the search finds what it looks for.</summary>
    [Theory, InlineData("Gaussian", 8), InlineData("Exponential", 8), InlineData("Matern32", 8), InlineData("Matern52", 8)]
    [InlineData("Cubic", 0), InlineData("Triangular", 0)]
    public void In_single_precision_the_loop_over_pairs_has_no_double(string name, int exponentials)
    {
        using Context context = DeviceSession.CreateContext();
        (KernelSet kernels, Family family) = (KernelSet.Of<GpuTiles>(), Enum.Parse<Family>(name));
        string loop = LoopOverPairs(Compile(context, 8, kernels.CorrelateSingle(family)));
        Assert.DoesNotContain(".f64", loop);
        Assert.Contains("sub.f32", loop);
        Assert.Equal(exponentials, Regex.Count(loop, CardExponential));
        Assert.Contains("sub.f64", LoopOverPairs(Compile(context, 8, kernels[family].Correlate)));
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

    /// <summary>The blocks that lie on a cycle through the first barrier, in whatever order they were written.</summary>
    private static string LoopOverPairs(string ptx)
    {
        string[] blocks = BlockStart().Split(ptx);
        IEnumerable<int> Next(int block)
        {
            foreach (Match jump in Jump().Matches(blocks[block]))
                yield return Array.FindIndex(blocks, other => other.Contains($"{jump.Groups[1].Value}:"));
            if (block + 1 < blocks.Length && !NoFallThrough().IsMatch(blocks[block]))
                yield return block + 1;
        }
        HashSet<int> Reached(int from)
        {
            HashSet<int> seen = [];
            for (var waiting = new Queue<int>(Next(from)); waiting.TryDequeue(out int block);)
            {
                if (seen.Add(block))
                    Next(block).ToList().ForEach(waiting.Enqueue);
            }
            return seen;
        }
        int start = Enumerable.Range(0, blocks.Length)
            .First(block => blocks[block].Contains("bar.sync") && Reached(block).Contains(block));
        return string.Concat(Reached(start).Where(block => Reached(block).Contains(start)).Select(block => blocks[block]));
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

    [GeneratedRegex(@"(?m)^(?=[ \t]*L_\w+:)")]
    private static partial Regex BlockStart();

    [GeneratedRegex(@"\bbra(?:\.uni)?\s+(L_\w+)")]
    private static partial Regex Jump();

    [GeneratedRegex(@"(?m)^\s*(bra|ret)\b")]
    private static partial Regex NoFallThrough();

    [GeneratedRegex(@"\.shared .*\[(\d+)\];")]
    private static partial Regex SharedArray();
}
