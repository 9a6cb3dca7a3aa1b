namespace SkGpu.Cli.Commands;

/// <summary>The commands about devices, and the engine.</summary>
internal static class DeviceVerbs
{
    public static (string Name, Func<Verb> Create)[] All =>
    [
        ("devices", () => new DevicesCommand()),
        ("selftest", () => new SelfTestCommand()),
        ("engine", () => new EngineCommand()),
    ];
}
