using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
using SkGpu.Kernels.Devices;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>NVIDIA's assembler and disassembler, which need no card. A test is skipped where one is absent.</summary>
internal sealed partial class Assembler
{
    private readonly string ptxas = Find("ptxas", "cuda-nvcc-tools");

    /// <summary>What a card of this generation would be given.</summary>
    public static string Ptx(Context context, int architecture, DeviceKernel kernel)
    {
        var card = new CudaArchitecture(architecture / 10, architecture % 10);
        CudaInstructionSet instructions = CudaAccelerator.GetInstructionSet(card, CudaDriverVersion.FromMajorMinor(13, 0));
        using var backend = new PTXBackend(context, card, instructions, null);
        return ((PTXCompiledKernel)backend.Compile(kernel.EntryPoint, kernel.Specialization)).PTXAssembly;
    }

    public (int Registers, int Spilled) Usage(string ptx, int architecture) => Assemble(ptx, architecture, (log, _) =>
    {
        Match usage = UsageLines().Match(log);
        Assert.True(usage.Success, log);
        int Number(int group) => int.Parse(usage.Groups[group].Value, CultureInfo.InvariantCulture);
        return (Number(2), Number(1));
    });

    /// <summary>The machine code, as a listing.</summary>
    public string Disassemble(DeviceKernel kernel, int architecture)
    {
        string nvdisasm = Find("nvdisasm", "cuda-nvdisasm");
        using Context context = DeviceSession.CreateContext();
        return Assemble(Ptx(context, architecture, kernel), architecture,
            (_, folder) => Run(folder, nvdisasm, "-c", "kernel.cubin"));
    }

    private static string Find(string program, string package)
    {
        string path = CudaDouble.Find(program);
        string reason = $"This test needs {program}, of CUDA 12.9 or later, on the PATH: conda-forge has it in {package}.";
        Assert.True(path is not null || Environment.GetEnvironmentVariable("SKGPU_REQUIRE_PTXAS") != "1", reason);
        Skip.If(path is null, reason);
        return path;
    }

    private static string Run(string folder, string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });

        // Only the listing on standard output is long enough to fill a pipe.
        string text = process.StandardOutput.ReadToEnd() + process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, text);
        return text;
    }

    [GeneratedRegex(@"(?s)(\d+) bytes spill stores.*Used (\d+) registers")]
    private static partial Regex UsageLines();

    /// <summary>Hands the assembler's log and the folder of its output to a reader.</summary>
    private T Assemble<T>(string ptx, int architecture, Func<string, string, T> read)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("skgpu-");
        try
        {
            File.WriteAllText(Path.Combine(folder.FullName, "kernel.ptx"), ptx);
            string log = Run(folder.FullName, ptxas, $"-arch=sm_{architecture}", "-v", "kernel.ptx", "-o", "kernel.cubin");
            return read(log, folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
