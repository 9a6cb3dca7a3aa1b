using SkGpu.Numerics;

namespace SkGpu.Experiments.Harness;

/// <summary>How an experiment is repeated.</summary>
internal sealed record Trials(int Runs, long Seed = 1, int Threads = 1)
{
    /// <summary>One thread, since macro-replications run side by side.</summary>
    public static ComputeDevice Device { get; } = ComputeDevice.Open("cpu", new() { Threads = 1 });

    /// <summary>Runs the macro-replications, each on its own random stream.</summary>
    public T[] Repeat<T>(Func<RandomStream, T> run)
    {
        var results = new T[Runs];
        Parallel.For(0, Runs, new() { MaxDegreeOfParallelism = Threads }, i => results[i] = run(new(Seed, i)));
        return results;
    }
}
