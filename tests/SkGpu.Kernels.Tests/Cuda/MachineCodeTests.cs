using System.Text.RegularExpressions;
using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Lanes;
using Xunit.Abstractions;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>Counts of instructions in NVIDIA's machine code. They print the figures of docs/devices.md.</summary>
public sealed partial class MachineCodeTests(ITestOutputHelper output) : DoubleTest
{
    private const int Ada = 89, WarpSize = 32;

    private static readonly KernelSet Kernels = KernelSet.Of<GpuTiles>();

    private readonly Assembler assembler = new();

    /// <summary>The loop is the whole of a step: its loads from global memory, its barriers and its products.</summary>
    [SkippableTheory, InlineData(75), InlineData(80), InlineData(89), InlineData(90), InlineData(120)]
    public void The_products_are_mostly_multiply_adds(int architecture)
    {
        (string, DeviceKernel, double)[] products =
        [
            ("MSE", Kernels.Whiten, 0.7), ("single MSE", Kernels.WhitenSingle, 0.7), ("factorisation", Kernels.UpdateTiles, 0.5),
        ];
        foreach ((string name, DeviceKernel kernel, double least) in products)
        {
            string[] loop = Loops(assembler.Disassemble(kernel, architecture)).MaxBy(each => each.Count(IsMultiplyAdd));
            double share = (double)loop.Count(IsMultiplyAdd) / loop.Length;
            output.WriteLine($"sm_{architecture}, {name}: {share:P0} of the loop's {loop.Length} instructions");
            Assert.InRange(share, least, 1);
        }
    }

    /// <summary>
    /// A warp's instruction counts for all its lanes, at work or not. Only the useful products are taken as fused, so the true
    /// share is higher.
    /// </summary>
    [SkippableFact]
    public void At_32_points_half_of_the_factorisations_double_instructions_are_useful()
    {
        // The batch fills the card, and the sides are two trend functions and the response.
        const int Count = 32, Sides = 3, Batch = 2560;
        const double Useful = (Count * Count * Count - Count) / 6 + Sides * Count * (Count - 1) / 2;
        Dictionary<string, double> issued =
            Issued(Count, 2, WorkKind.Likelihood, Batch, "FactorDiagonal", "SolvePanel", "Project");
        double share = Useful / (Products(issued) + Sums(issued) - Useful + Others(issued));
        output.WriteLine($"k = {Count}: at least {share:P0} of the double instructions are useful");
        Assert.InRange(share, 0.5, 1);
    }

    /// <summary>A textbook counts a multiply-add for each input and each cell, and an exponential costs about 20 more.</summary>
    [SkippableFact]
    public void Prediction_takes_little_more_than_its_textbook_count()
    {
        const int Count = 500;
        int pairs = TileShape.RoundUp(Count, Kernels.Shape.Columns);
        double mean = pairs * Doubles(FourPairsOfFourInputs) / 4.0;
        var triangle = new TriangleLayout(Count + 1, Kernels.Shape);
        double product = triangle.Start(triangle.Blocks);
        output.WriteLine($"mean-500: {mean:N0} double instructions a point; mse-500: {product:N0} multiply-adds more");
        Assert.InRange(mean / Count, 2 * 4 + 11, 2 * 4 + 22);
        Assert.InRange(product / (Count * Count / 2), 1, 1.2);
    }

    /// <summary>
    /// Each instruction takes a turn of a card's units for floats. The step is counted whole, with the paths that it skips.
    /// </summary>
    [SkippableFact]
    public void The_step_in_single_precision_has_no_double_instruction()
    {
        string listing = assembler.Disassemble(Kernels.CorrelateSingle(Family.Gaussian), Ada);
        string[] step = Loops(listing).Where(loop => loop.Contains("MUFU")).MaxBy(loop => loop.Length);
        int stepsPerPoint = TileShape.Steps(500, Kernels.Shape.Columns) * Kernels.Shape.Threads / Kernels.Shape.Rows;
        output.WriteLine($"mean-500 in single precision: at most {stepsPerPoint * step.Length:N0} instructions a point");
        Assert.Contains("DADD", listing);
        Assert.DoesNotContain(step, opcode => opcode is "DFMA" or "DADD" or "DMUL" or "DSETP" or "F2F");
        Assert.InRange(step.Length, 8 * (2 * 4 + 2), 500);
    }

    /// <summary>Every product that can be is taken as fused, so these are lower bounds.</summary>
    [SkippableTheory]
    [InlineData(32, 2, false, 2560), InlineData(512, 2, false, 1), InlineData(500, 4, true, 1)]
    public void A_likelihood_takes_little_more_than_its_textbook_count(int count, int inputs, bool withGradient, int batch)
    {
        Dictionary<string, double> issued = Issued(count, inputs, withGradient ? WorkKind.Gradient : WorkKind.Likelihood, batch);
        double instructions = Math.Max(Products(issued), Sums(issued)) + Others(issued);
        output.WriteLine($"k = {count}, {(withGradient ? "gradient" : "likelihood")}: {instructions:N0} double instructions");
        double textbook = (withGradient ? 3 : 1) * (Math.Pow(count, 3) / 6 + count * count / 2 * (2 * inputs + 20));
        Assert.InRange(instructions / textbook, 0.9, 1.7);
    }

    private static bool IsMultiplyAdd(string opcode) => opcode is "DFMA" or "FFMA";

    /// <summary>Whether it runs on the units for doubles, as conversions of them do.</summary>
    private static bool IsDouble(Match instruction) => instruction.Groups["opcode"].Value
        is "DFMA" or "DADD" or "DMUL" or "DSETP" or "DMNMX" || instruction.Groups["variant"].Value.Contains("F64");

    /// <summary>The opcodes between each backward branch and its target. NOPs only pace the slow doubles of sm_120.</summary>
    private static IEnumerable<string[]> Loops(string listing) =>
        from branch in Branch().Matches(listing)
        let target = listing.IndexOf($"{branch.Groups[1].Value}:", StringComparison.Ordinal)
        where target < branch.Index
        select Instruction().Matches(listing[target..(branch.Index + branch.Length)])
            .Select(instruction => instruction.Groups["opcode"].Value).Where(opcode => opcode != "NOP").ToArray();

    private static double Total(Dictionary<string, double> issued, params string[] operations) =>
        issued.Where(entry => operations.Contains(entry.Key.Split('.')[0])).Sum(entry => entry.Value);

    private static double Products(Dictionary<string, double> issued) => Total(issued, "mul");

    private static double Sums(Dictionary<string, double> issued) => Total(issued, "add", "sub");

    private static void Root(int at, ArrayView<double> values) => values[at] = Math.Sqrt(values[at]);

    private static void Reciprocal(int at, ArrayView<double> values) => values[at] = 1 / values[at];

    private static void Quotient(int at, ArrayView<double> values) => values[at] /= values[0];

    /// <summary>The body of the mean's loop, with its loop over the inputs written out.</summary>
    private static void FourPairsOfFourInputs(int at, ArrayView<double> values)
    {
        var pairs = FourPairs<double, Scalar, Gaussian<Scalar, ViewShape>>.Empty;
        pairs.Include(Quad<double>.Load(values, at, 1), values[0], new(values, 0));
        pairs.Include(Quad<double>.Load(values, at + 4, 1), values[1], new(values, 0));
        pairs.Include(Quad<double>.Load(values, at + 8, 1), values[2], new(values, 0));
        pairs.Include(Quad<double>.Load(values, at + 12, 1), values[3], new(values, 0));
        Quad<double>.Load(values, at + 16, 1).Add(values[4], pairs.Finish()).Store(values, at, 1);
    }

    [GeneratedRegex(@"\*/\s+(?:@!?U?P\w+\s+)?(?<opcode>[A-Z0-9]+)(?<variant>[.\w]*)")]
    private static partial Regex Instruction();

    [GeneratedRegex(@"BRA[^;]*(\.L_\w+)")]
    private static partial Regex Branch();

    /// <summary>The double instructions of a kernel with no loop. Its rare paths follow its end, and are left out.</summary>
    private int Doubles(Action<int, ArrayView<double>> kernel) =>
        Instruction().Matches(assembler.Disassemble(new DeviceKernel<ArrayView<double>>(kernel, WarpSize), Ada))
            .TakeWhile(instruction => instruction.Groups["opcode"].Value != "EXIT").Count(IsDouble);

    /// <summary>Roots and quotients count as their machine code. Signs and absolute values cost nothing.</summary>
    private double Others(Dictionary<string, double> issued) => Total(issued, "setp", "min", "max", "cvt")
        + Total(issued, "sqrt") * Doubles(Root) + Total(issued, "rcp") * Doubles(Reciprocal)
        + Total(issued, "div") * Doubles(Quotient);

    /// <summary>
    /// The lanes of each PTX instruction on doubles that the double issues for one item, in some kernels or all.
    /// </summary>
    private Dictionary<string, double> Issued(int count, int inputs, WorkKind kind, int items, params string[] kernels)
    {
        var backend = new DeviceBackend(Open(), Host);
        new Workload(Host, Family.Gaussian, count, inputs).Prepare(kind, items, default)(backend);
        return (
            from kernel in TestDriver.Ledger.Kernels
            where kernels.Length == 0 || kernels.Contains(kernel.Key["Kernel_".Length..])
            from entry in kernel.Value.Issued
            where entry.Key.Contains("f64")
            let before = Before.Kernels.GetValueOrDefault(kernel.Key)?.Issued.GetValueOrDefault(entry.Key) ?? 0
            group entry.Value - before by entry.Key)
            .ToDictionary(opcode => opcode.Key, opcode => (double)WarpSize * opcode.Sum() / items);
    }
}
