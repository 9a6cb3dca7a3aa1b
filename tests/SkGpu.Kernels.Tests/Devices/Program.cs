using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>
/// What <see cref="OclgrindTests"/> runs in a process of its own. It prints the errors, and fails if one is too large.
/// </summary>
internal static class Program
{
    public const string EveryKernel = "every-kernel", WithoutLocalFence = "without-local-fence", Traffic = "traffic";

    private static readonly HostBackend Host = new(1);

    private static int Main(string[] args)
    {
        DeviceEntry simulator = DeviceCatalogue.OpenCl.Single(
            entry => entry.Driver.StartsWith("Oclgrind", StringComparison.Ordinal));
        var session = new DeviceSession(simulator)
        {
            MendSource = args[0] == WithoutLocalFence
                ? (source, threads) => OpenClAdapter.Mend(source, threads).Replace("CLK_LOCAL_MEM_FENCE | ", "")
                : OpenClAdapter.Mend,
        };
        using var backend = new DeviceBackend(session, Host);
        bool passed = true;
        foreach ((Family family, WorkKind kind, int count, int inputs, int items) in Work(args[0]))
        {
            double error = new Workload(Host, family, count, inputs, kind == WorkKind.Gradient)
                .Error(kind, items, backend, Host, default);
            Console.WriteLine($"{family} {kind}: {error}");
            passed &= error <= SelfTest.Bound(kind);
        }
        Console.WriteLine($"Kernels run: {session.LoadedKernels}");
        return passed ? 0 : 1;
    }

    /// <summary>The simulator is slow, so each loop and edge is met once, in whichever family is cheapest.</summary>
    private static IEnumerable<(Family, WorkKind, int Count, int Inputs, int Items)> Work(string task) => task switch
    {
        WithoutLocalFence => [(Family.Gaussian, WorkKind.Mean, 3, 1, 1)],
        Traffic => [(Family.Gaussian, WorkKind.Mean, 512, 4, 64), (Family.Gaussian, WorkKind.Mse, 512, 4, 64)],
        _ =>
        [
            (Family.Gaussian, WorkKind.Mse, 67, 1, 65),
            (Family.Gaussian, WorkKind.MixedMse, 35, 1, 1),
            (Family.Gaussian, WorkKind.SingleMse, 35, 2, 1),
            (Family.Gaussian, WorkKind.Likelihood, 64, 1, 1),
            (Family.Gaussian, WorkKind.Likelihood, 19, 1, 3),
            (Family.Triangular, WorkKind.Gradient, 67, 1, 1),
            (Family.Exponential, WorkKind.Mean, 35, 17, 1),
            (Family.Gaussian, WorkKind.Grid, 3, 3, 9),
            (Family.Gaussian, WorkKind.Links, 3, 1, 2),
            (Family.Gaussian, WorkKind.Reduction, 3, 1, 9),
            (Family.Gaussian, WorkKind.Neighbourhoods, 6, 2, 65),

            // The other kinds add no kernel to these.
            .. from family in Enum.GetValues<Family>()
               from kind in (WorkKind[])[WorkKind.Mean, WorkKind.SingleMean, WorkKind.Gradient, WorkKind.Neighbourhoods]
               select (family, kind, 5, 1, 1),
        ],
    };
}
