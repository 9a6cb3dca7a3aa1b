using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;
using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Tests.Cases;

namespace SkGpu.Kernels.Tests.Dispatch;

public sealed class PrecisionGuardTests
{
    private static readonly HostBackend Host = new(1);

    private readonly WarningList warnings = new();
    private readonly double[] points = Uniform(new(1), 500);

    [Fact]
    public void A_noisy_model_keeps_single_precision()
    {
        PredictionModel model = WithNoise(1);
        double[] guarded = Mse(Guard(Host), model, single: true);
        Assert.Equal(Mse(Host, model, single: true), guarded);
        Assert.NotEqual(Mse(Host, model, single: false), guarded);
        Assert.Empty(warnings.Items);
    }

    [Fact]
    public void A_nearly_noiseless_model_falls_back_with_one_warning()
    {
        PredictionModel model = WithNoise(1e-7);
        PrecisionGuard guard = Guard(Host);
        Assert.True(Error(Mse(Host, model, single: false), Mse(Host, model, single: true)) > PrecisionGuard.Bound);
        Assert.Equal(Mse(Host, model, single: false), Mse(guard, model, single: true));
        Assert.Equal(Mse(Host, model, single: false), Mse(guard, model, single: true));
        Assert.Matches("single precision.*bound is 1%.*doubles", Assert.Single(warnings.Items));
    }

    /// <summary>The sample is not the caller's points, so these may be somewhat worse than it.</summary>
    [Fact]
    public void Whatever_the_noise_other_points_stay_within_twice_the_bound() => Assert.All(Enumerable.Range(0, 33), step =>
    {
        PredictionModel model = WithNoise(Math.Pow(10, -step / 4.0));
        Assert.InRange(
            Error(Mse(Host, model, single: false), Mse(Guard(Host), model, single: true)), 0, 2 * PrecisionGuard.Bound);
    });

    [Fact]
    public void The_sample_runs_on_the_device_itself_once_for_each_model()
    {
        var device = new MockDevice { MseFault = 0.1 };
        (PrecisionGuard guard, PredictionModel model) = (Guard(device), WithNoise(1));
        Mse(guard, model, single: false);
        Assert.Empty(warnings.Items);
        Mse(guard, model, single: true);
        Mse(guard, model, single: true);
        Assert.Equal([500, 256, 500, 500], device.Calls);
        Assert.Contains("mock:0", Assert.Single(warnings.Items));
    }

    [Fact, Trait("Category", "Devices")]
    public void The_kernels_are_guarded_too()
    {
        using PrecisionGuard guard = Guard(new DeviceBackend(new(DeviceCatalogue.CpuAccelerator), Host));
        double[] mean = new double[1], mse = new double[1];
        guard.Predict(WithNoise(1, count: 7), [0.5], mean, mse, singlePrecision: true, default);
        Assert.Empty(warnings.Items);
        guard.Predict(WithNoise(1e-7, count: 7), [0.5], mean, mse, singlePrecision: true, default);
        Assert.Contains("ilgpu-cpu", Assert.Single(warnings.Items));
    }

    private static PredictionModel WithNoise(double scale, int count = 60) =>
        Model(Problem(Family.Gaussian, count, 1, trendCount: 2), [1, scale, 0, 1, 0]);

    private static double Error(double[] exact, double[] rough) => exact.Zip(rough, (a, b) => Math.Abs(a - b) / a).Max();

    private PrecisionGuard Guard(IBackend device) => new(device, Host, warnings);

    private double[] Mse(IBackend backend, PredictionModel model, bool single)
    {
        var mse = new double[points.Length];
        backend.Predict(model, points, new double[points.Length], mse, single, default);
        return mse;
    }
}
