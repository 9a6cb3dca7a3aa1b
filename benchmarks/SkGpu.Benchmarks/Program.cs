using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using SkGpu.Benchmarks;

switch (Workload.Folder is null ? [] : args)
{
    case ["compare", .. string[] names]:
        PeerTable.Print(names.Length > 0 ? names : Workload.Names);
        return 0;
    case ["tolerance", .. string[] jobs]:
        ToleranceTable.Print(jobs);
        return 0;
    case ["predict", string model, string points]:
        PredictionTimes.Print(model, points);
        return 0;
    case ["ratios"]:
        RatioTable.Print();
        return 0;
    case ["dotnet", .. string[] options]:
        BenchmarkSwitcher.FromTypes([typeof(PeerWorkloads)])
            .Run(options, DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance)));
        return 0;
    default:
        Console.Error.WriteLine("Start this through benchmarks/run, which writes the workloads.");
        return 2;
}
