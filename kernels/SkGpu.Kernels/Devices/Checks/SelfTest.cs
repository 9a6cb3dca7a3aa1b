using System.Diagnostics;
using System.Globalization;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>Runs a backend's kernels against the host, at sizes that straddle the edges of its tiles, and times them.</summary>
internal sealed class SelfTest(IBackend device, HostBackend host, TileShape shape)
{
    // A timed run is repeated at twice the size until it takes this long, or has so many results.
    private const double LongEnough = 0.15;
    private const int MostResults = 1 << 23;

    public static double Bound(WorkKind kind) => kind == Workload.InDoubles(kind) ? 1e-10 : 1e-4;

    /// <summary>The design points of the timed workloads: 512 on a GPU's tiles, and a quarter of that for likelihoods.</summary>
    public int TimedCount(WorkKind kind) => shape.Rows * (kind == WorkKind.Likelihood ? 2 : 8);

    /// <summary>Throws unless one kind of work passes.</summary>
    public void Require(Family family, WorkKind kind, string title)
    {
        double error = Check(family, kind, CancellationToken.None);
        if (error <= Bound(kind))
            return;
        string amount = error.ToString("0.0e+0", CultureInfo.InvariantCulture);
        throw new DeviceException($"{title} failed its self-test: one check is off by {amount}. " +
            $"Please report the output of 'skgpu selftest --device {device.Name}'.");
    }

    /// <summary>As <see cref="Workload.Error"/>.</summary>
    public double Check(Family family, WorkKind kind, CancellationToken cancellation)
    {
        // One family has more inputs than a group stages at once. The dearest needs few points to show its formula.
        int inputs = family == Family.Exponential ? 17 : 2, count = family == Family.Matern ? 11 : shape.Rows + 5;
        int items = kind is WorkKind.Likelihood or WorkKind.Gradient ? 2 : count + 2;
        var workload = new Workload(host, family, count, inputs, isWarped: kind == WorkKind.Gradient);
        double Error(int size) => workload.Error(kind, size, device, host, cancellation);
        return Math.Max(Error(1), Error(items));
    }

    /// <summary>
    /// Items a second on the device and on the host, for the Gaussian family with four inputs. Transfers are included.
    /// </summary>
    public (double Device, double Host) Time(WorkKind kind, CancellationToken cancellation)
    {
        var workload = new Workload(host, Family.Gaussian, TimedCount(kind), inputs: 4);
        bool isPrediction =
            kind is not (WorkKind.Assembly or WorkKind.Likelihood or WorkKind.Gradient or WorkKind.Neighbourhoods);
        int most = isPrediction ? MostResults : MostResults / TimedCount(kind);
        double Rate(IBackend backend)
        {
            // The first run compiles the kernels and uploads the model.
            workload.Prepare(kind, 1, cancellation)(backend);
            for (int items = isPrediction ? shape.Rows : 2; ; items *= 2)
            {
                Func<IBackend, IEnumerable<double>> run = workload.Prepare(kind, items, cancellation);
                long start = Stopwatch.GetTimestamp();
                run(backend);
                double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
                if (seconds >= LongEnough || items >= most)
                    return items / seconds;
            }
        }
        return (Rate(device), Rate(host));
    }
}
