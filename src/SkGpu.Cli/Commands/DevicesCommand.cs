using System.Text.Json;
using SkGpu.Cli.Output;
using SkGpu.Storage;

namespace SkGpu.Cli.Commands;

internal sealed class DevicesCommand : Verb
{
    public DevicesCommand() : base("devices", "List the processors and GPUs that --device can name.", "skgpu devices") =>
        Common.AddJson();

    public static void WriteFields(Utf8JsonWriter json, DeviceInfo device)
    {
        json.WriteString("name", device.Name);
        json.WriteString("model", device.Model);
        json.WriteString("driver", device.Driver);
        json.WriteBoolean("gpu", device.IsGpu);
        json.WriteNumber("computeUnits", device.ComputeUnits);
        json.WriteNumber("memoryBytes", device.MemoryBytes);
        json.WriteString("obstacle", device.Obstacle);
    }

    public static string Memory(DeviceInfo device) => $"{device.MemoryBytes / 1e9:F1} GB";

    public override void Run(Job job)
    {
        IReadOnlyList<DeviceInfo> devices = job.Read(ComputeDevice.List);
        string? gpu = ComputeDevice.AutoGpu();
        job.Warn(ComputeDevice.DriverFailures());
        job.Finish(json =>
        {
            json.WriteObjects("devices", devices, device => WriteFields(json, device));
            json.WriteString("auto", gpu ?? DeviceName.Host);
        }, () => Text.Paragraphs(
            Text.Table(devices.Select(Row).Prepend(["Device", "Model", "Driver", "Units", "Memory"]), textColumns: 3),
            string.Join('\n', devices.Where(device => device.Obstacle is not null)
                .Select(device => $"{device.Name} cannot be used: {device.Obstacle}.")),
            (gpu is null ? "auto uses cpu here." : $"auto gives large jobs to {gpu}, and the rest to cpu.") +
            " 'skgpu selftest --device NAME' checks a device."));
    }

    private static string[] Row(DeviceInfo device) =>
        [device.Name, device.Model, device.Driver, $"{device.ComputeUnits}", Memory(device)];
}
