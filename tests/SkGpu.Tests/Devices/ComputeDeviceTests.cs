using System.Reflection;
using System.Runtime.Loader;
using SkGpu.Kernels.Dispatch;
using SkGpu.Kernels.Host;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Devices;

public sealed class ComputeDeviceTests
{
    private const string AutoBesideAGpu = "auto, as on a machine with a GPU";

    [Theory]
    [InlineData("gpu", "'gpu' is not a device")]
    [InlineData("", "'' is not a device")]
    [InlineData("cuda:-1", "'cuda:-1' is not a device")]
    [InlineData("cuda:99999999999", "is not a device")]
    [InlineData("cpu:0", "'cpu:0' is not a device")]
    [InlineData("cpu,", "'' is not a device")]
    [InlineData("cuda,cuda:0", "names cuda:0 twice")]
    [InlineData("cpu,auto", "lists auto with other devices")]
    public void A_bad_name_is_refused(string name, string phrase) => Samples.Refuses(phrase, () => ComputeDevice.Open(name));

    [Theory, InlineData("cuda:99"), InlineData("opencl:99"), InlineData("cpu,cuda:99"), Trait("Category", "Devices")]
    public void An_absent_device_is_an_error_and_no_fallback(string name) =>
        Assert.StartsWith("There is no ", Assert.Throws<DeviceException>(() => ComputeDevice.Open(name)).Message);

    [Theory, InlineData("cpu"), InlineData("auto"), InlineData(AutoBesideAGpu)]
    public void A_small_job_on_the_host_never_loads_ilgpu(string name) => Assert.DoesNotContain("ILGPU", LoadedBy(name));

    [Fact, Trait("Category", "Devices")]
    public void A_job_on_a_device_is_seen_to_load_it() => Assert.Contains("ILGPU", LoadedBy("ilgpu-cpu"));

    [Fact]
    public void A_grid_stays_a_matrix_product_on_the_host_under_auto()
    {
        using ComputeDevice auto = Open(AutoBesideAGpu);
        Assert.False(auto.UsesHostOnly);
        Assert.True(auto.MayUseHost);
    }

    [Fact, Trait("Category", "Devices")]
    public void Several_devices_give_the_answers_of_one_in_order()
    {
        KrigingModel model = StochasticKriging.Fit(Samples.Noisy(1, points: 9));
        double[] points = new Random(2).Uniform(2 * 40);
        using var both = ComputeDevice.Open(" ILGPU-CPU, cpu");
        Assert.Equal(("ilgpu-cpu,cpu", false), (both.Name, both.MayUseHost));
        Samples.Close(model.At(points), model.At(points, both), 1e-8);
    }

    [Fact]
    public void The_example_of_the_manual_runs()
    {
        KrigingModel model = StochasticKriging.Fit(Samples.Noisy(1, noise: 0.5));
        double[] points = new Random(2).Uniform(2 * 40), mean = new double[40], mse = new double[40];

        using var device = ComputeDevice.Open("auto", new DeviceOptions { Precision = Precision.Mixed });
        model.Predict(points, mean, mse, device);
        foreach (string warning in device.Warnings)
            Console.Error.WriteLine(warning);

        Samples.Close(model.At(points).Mean, mean, 1e-12);
        Samples.Close(model.At(points).Mse, mse, PrecisionGuard.Bound);
    }

    private static ComputeDevice Open(string name) =>
        name == AutoBesideAGpu ? new(DeviceName.ParseList("auto"), null, gpuMayExist: () => true) : ComputeDevice.Open(name);

    private static void Work(string name)
    {
        using ComputeDevice device = Open(name);
        Observations data = Samples.Noisy(1, points: 6, inputs: 1);
        var options =
            new FitOptions { Correlation = Correlation.Gaussian, Noise = Noise.Sample, Warp = InputWarp.None, Starts = 1 };
        StochasticKriging.Fit(data, options, device).At([0.5], device);
    }

    private static List<string> LoadedBy(string name)
    {
        var context = new FreshContext();
        context.LoadFromAssemblyPath(typeof(ComputeDeviceTests).Assembly.Location).GetType(typeof(ComputeDeviceTests).FullName)
            .GetMethod(nameof(Work), BindingFlags.NonPublic | BindingFlags.Static).Invoke(null, [name]);
        List<string> loaded = [.. context.Assemblies.Select(assembly => assembly.GetName().Name)];
        Assert.Contains(typeof(HostBackend).Assembly.GetName().Name, loaded);
        return loaded;
    }

    /// <summary>Loads its own copies of the library and of ILGPU, whatever other tests have loaded.</summary>
    private sealed class FreshContext : AssemblyLoadContext
    {
        protected override Assembly Load(AssemblyName name) => name.Name is "SkGpu" or "SkGpu.Kernels" or "ILGPU"
            ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, $"{name.Name}.dll"))
            : null;
    }
}
