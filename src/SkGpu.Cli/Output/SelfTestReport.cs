using System.Runtime.InteropServices;
using System.Text.Json;
using SkGpu.Cli.Commands;
using SkGpu.Numerics;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>A self-test, with all that a bug report needs.</summary>
internal static class SelfTestReport
{
    public static string Version => typeof(DeviceSelfTest).Assembly.GetName().Version!.ToString(3);

    public static string Platform => string.Join(
        ", ", RuntimeInformation.OSDescription, RuntimeInformation.ProcessArchitecture, RuntimeInformation.FrameworkDescription);

    public static string Describe(DeviceSelfTest test)
    {
        DeviceInfo device = test.Device;
        string reference = device.Name == DeviceName.Host ? "128-bit SIMD" : DeviceName.Host;
        int failed = test.Checks.Count(check => !check.Passed);
        return Text.Paragraphs(
            $"{device.Name}: {device.Model}, {Text.Count(device.ComputeUnits, "unit")}, {DevicesCommand.Memory(device)}\n" +
            $"Driver: {device.Driver}",
            $"Largest error against {reference}\n{Text.Table(Errors(test.Checks))}",
            test.Timings.Count == 0 ? null
                : $"Speed with transfers (gaussian, 4 inputs)\n{Text.Table(Speeds(test, reference), textColumns: 2)}",
            string.Join('\n', test.Failures),
            test.Passed ? $"{device.Name} passed all {test.Checks.Count} checks."
                : failed == 0 ? $"{device.Name} FAILED while it was being timed."
                : $"{device.Name} FAILED {failed} of {test.Checks.Count} checks, marked with !.");
    }

    public static void WriteFields(Utf8JsonWriter json, DeviceSelfTest test)
    {
        DevicesCommand.WriteFields(json, test.Device);
        json.WriteBoolean("passed", test.Passed);
        json.WriteObjects("checks", test.Checks, check =>
        {
            json.WriteString("correlation", check.Correlation);
            json.WriteString("work", check.Work);
            json.WriteOptional("error", check.Error);
            json.WriteNumber("bound", check.Bound);
            json.WriteBoolean("passed", check.Passed);
        });
        json.WriteObjects("timings", test.Timings, timing =>
        {
            json.WriteString("work", timing.Work);
            json.WriteNumber("designPoints", timing.DesignPoints);
            json.WriteString("unit", timing.Unit);
            json.WriteOptional("perSecond", timing.PerSecond);
            json.WriteOptional("hostPerSecond", timing.HostPerSecond);
        });
        json.WriteStrings("failures", test.Failures);
    }

    private static IEnumerable<string[]> Errors(IReadOnlyList<SelfTestCheck> checks)
    {
        SelfTestCheck[] kinds = [.. checks.DistinctBy(check => check.Work)];
        yield return ["", .. kinds.Select(check => check.Work)];
        foreach (IGrouping<string, SelfTestCheck> family in checks.GroupBy(check => check.Correlation))
            yield return [family.Key, .. family.Select(check => (check.Passed ? "" : "! ") + Error(check.Error))];
        yield return ["bound", .. kinds.Select(check => Error(check.Bound))];
    }

    private static string Error(double value) => value == 0 ? "0" : $"{value:0e+0}";

    private static IEnumerable<string[]> Speeds(DeviceSelfTest test, string reference) => test.Timings
        .Select(timing => (string[])
        [
            timing.Work, $"{timing.Unit}/s", $"{timing.DesignPoints}", $"{timing.PerSecond:N0}", $"{timing.HostPerSecond:N0}",
            Readable.Number(timing.PerSecond / timing.HostPerSecond, 2),
        ])
        .Prepend(["", "", "Design points", test.Device.Name, reference, "Ratio"]);
}
