using System.Text.Json;
using SkGpu.Kernels.Host;

namespace SkGpu.Benchmarks;

/// <summary>Our times beside the faster peer's, as a Markdown table.</summary>
internal static class PeerTable
{
    /// <summary>The peers' times for each workload, in doubles or in single precision.</summary>
    public static ILookup<string?, double> Peers(bool inSingle) => File.ReadLines(Path.Combine(Workload.Folder!, "peers.jsonl"))
        .Select(line => JsonDocument.Parse(line).RootElement)
        .Where(row => row.GetProperty("peer").ValueEquals("numpy32") == inSingle)
        .ToLookup(row => row.GetProperty("workload").GetString(), row => row.GetProperty("seconds").GetDouble());

    public static void Print(string[] names)
    {
        ILookup<string?, double> peers = Peers(inSingle: false);
        double peak = Timing.FmaPeak();
        Console.WriteLine(
            $"\n{HostKernels.Widest.Bits}-bit vectors, {Environment.ProcessorCount} threads, FMA peak {peak / 1e9:F0} GFLOP/s\n");
        Console.WriteLine("| Workload | Faster peer, s | SkGpu, s | Times faster | Share of peak | |\n|---|---|---|---|---|---|");
        using var device = ComputeDevice.Open("cpu");
        foreach (string name in names)
        {
            Workload workload = Workload.Open(name, device);
            double ours = Timing.Best(workload.Run), theirs = peers[name].Min();
            Console.WriteLine($"| {name} | {theirs:G3} | {ours:G3} | {theirs / ours:F1} | " +
                $"{workload.Flops / ours / peak:0%} | {workload.Result?.Invoke()} |");
        }
    }
}
