using SkGpu.Cli.Output;
using SkGpu.Storage;

namespace SkGpu.Cli.Commands;

internal sealed class SelfTestCommand : Verb
{
    public SelfTestCommand() : base("selftest", "Run every kernel on a device against the host, and print errors and speeds.",
        "skgpu selftest", "skgpu selftest --device cuda:0,opencl:0 > report.txt") => Common.AddJson().AddDevice();

    public override void Run(Job job)
    {
        var options = new DeviceOptions { Threads = job.Get(Common.Threads) };
        IReadOnlyList<DeviceSelfTest> tests = job.Compute(() =>
            DeviceSelfTest.Run(job.Get(Common.Device) ?? DeviceName.Auto, options, job.Progress, job.Cancellation));
        bool passed = tests.All(test => test.Passed);
        job.ExitStatus = passed ? 0 : CommandLine.Failure;
        job.Finish(json =>
        {
            json.WriteString("version", SelfTestReport.Version);
            json.WriteString("system", SelfTestReport.Platform);
            json.WriteBoolean("passed", passed);
            json.WriteObjects("devices", tests, test => SelfTestReport.WriteFields(json, test));
        }, () => Text.Paragraphs(
            tests.Select(SelfTestReport.Describe).Prepend($"skgpu {SelfTestReport.Version} on {SelfTestReport.Platform}")));
    }
}
