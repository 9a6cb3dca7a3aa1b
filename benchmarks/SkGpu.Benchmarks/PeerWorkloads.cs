using BenchmarkDotNet.Attributes;

namespace SkGpu.Benchmarks;

/// <summary>The workloads of peers.py under BenchmarkDotNet.</summary>
[MemoryDiagnoser]
public class PeerWorkloads
{
    private Action? run;

    /// <summary>All the workloads.</summary>
    public static IEnumerable<string> Names => Workload.Names;

    /// <summary>The one to run.</summary>
    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    /// <summary>Reads its files.</summary>
    [GlobalSetup]
    public void Read() => run = Workload.Open(Name, ComputeDevice.Open("cpu")).Run;

    /// <summary>Runs it once.</summary>
    [Benchmark]
    public void Run() => run!();
}
