using SkGpu.Cli.Programs;

namespace SkGpu.Cli.Tests.Faults;

/// <summary>What would be done on Windows, as far as that can be checked on any system.</summary>
public class WindowsLogicTests
{
    [Theory]
    [InlineData("-1.5E+20", "-1.5E+20")]
    [InlineData(@"C:\runs\", @"C:\runs\")]
    [InlineData("", "\"\"")]
    [InlineData("--n=5", "\"--n=5\"")]
    [InlineData("a&calc", "\"a&calc\"")]
    [InlineData("a|b>c^(d)!e!", "\"a|b>c^(d)!e!\"")]
    [InlineData("\"&calc&\"", "\"\"\"&calc&\"\"\"")]
    [InlineData("%PATH%", "\"%%cd:~,%PATH%%cd:~,%\"")]
    [InlineData(@"my runs\", @"""my runs\\""")]
    public void An_argument_of_a_batch_file_stays_text(string argument, string expected) =>
        Assert.Equal($"/d /v:off /e:on /s /c \"\"C:\\R&D\\sim.bat\" {expected} 7\"",
            BatchFile.CommandLine(@"C:\R&D\sim.bat", [argument, "7"]));

    [Fact]
    public void An_argument_that_cmd_would_cut_is_refused() =>
        Assert.Throws<BadInputException>(() => BatchFile.CommandLine("sim.bat", ["a\ncalc"]));

    [Theory]
    [InlineData("sim.BAT", true)]
    [InlineData("sim.cmd. .", true)]
    [InlineData("sim.bat.exe", false)]
    public void A_batch_file_is_known_by_its_extension(string name, bool expected) => Assert.Equal(expected, BatchFile.Is(name));

    [Theory]
    [InlineData("sim.exe", @"C:\a b\sim.exe|D:\sim.exe|.\sim.exe")]
    [InlineData(@"bin\sim", @"bin\sim.com|bin\sim.exe|bin\sim.bat|bin\sim.cmd")]
    public void The_path_comes_before_the_working_folder(string name, string expected) =>
        Assert.Equal(expected.Split('|'), ProgramSearch.Candidates(name, @"""C:\a b"";;D:\", isWindows: true));

    [Theory]
    [InlineData(unchecked((int)0xC000013A), true, true)]
    [InlineData(255, true, true)]
    [InlineData(0, true, false)]
    [InlineData(143, false, true)]
    [InlineData(1, false, false)]
    public void A_status_that_control_C_may_have_caused_waits_for_the_signal(int status, bool isWindows, bool expected) =>
        Assert.Equal(expected, SimulatorProgram.MayBeInterrupted(status, isWindows));

    [SkippableFact]
    public async Task A_program_that_dotnet_starts_gives_its_output_and_status()
    {
        Skip.If(OperatingSystem.IsWindows(), "The program is a POSIX shell.");
        using var child = new ManagedProcess("/bin/sh", ["-c", "cat; echo \"$0\"; exit 3", "two words"]);
        using var output = new StreamReader(child.Output);
        Assert.Equal(("two words\n", 3), (await output.ReadToEndAsync(), await child.Exit));
    }
}
