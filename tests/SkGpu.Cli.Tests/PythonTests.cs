using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace SkGpu.Cli.Tests;

/// <summary>Runs pytest once on tests/python, and gives each of its functions a result here.</summary>
public sealed partial class PythonTests
{
    private static readonly bool IsRequired = Environment.GetEnvironmentVariable("SKGPU_REQUIRE_PYTHON") == "1";

    private static readonly Lazy<(XElement[] Cases, string Printed)> Report = new(RunPytest);

    public static TheoryData<string> Functions =>
    [
        .. from path in Directory.GetFiles(Path.Combine(Tool.Root, "tests", "python"), "test_*.py")
           from function in Function().Matches(File.ReadAllText(path))
           select $"{Path.GetFileNameWithoutExtension(path)}.{function.Groups[1].Value}",
    ];

    [SkippableTheory, MemberData(nameof(Functions))]
    public void Pytest_passes(string function)
    {
        (XElement[] all, string printed) = Report.Value;
        SkipUnless(all is not null, "This test needs Python 3.11 with numpy, scikit-learn and pytest. SKGPU_PYTHON can name it.");

        // A file that is skipped, or that cannot be imported, has one case in its own name.
        XElement[] cases = [.. all.Where(each =>
            $"{each.Attribute("classname").Value}.{each.Attribute("name").Value}".Split('[')[0] is var name &&
            (name.EndsWith($".{function}", StringComparison.Ordinal) ||
                name.EndsWith($".{function.Split('.')[0]}", StringComparison.Ordinal)))];
        Assert.True(cases.Length > 0, printed);
        string[] faults = [.. cases.Elements("failure").Concat(cases.Elements("error")).Select(fault => fault.Value)];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
        SkipUnless(!cases.Elements("skipped").Any(), cases.Elements("skipped").FirstOrDefault()?.Value);
    }

    [Fact]
    public void The_engine_is_not_run_by_hand()
    {
        using var tool = new Tool();
        tool.Refuses("engine", "import skgpu");
    }

    private static void SkipUnless(bool condition, string reason)
    {
        Assert.True(condition || !IsRequired, reason);
        Skip.IfNot(condition, reason);
    }

    private static (XElement[], string) RunPytest()
    {
        using var tool = new Tool();
        string[] names =
            Environment.GetEnvironmentVariable("SKGPU_PYTHON") is { Length: > 0 } named ? [named] : ["python3", "python"];
        if (Array.Find(names, name => CanTest(tool, name)) is not { } python)
            return (null, "");
        ProcessStartInfo start = tool.Child(python, "-m", "pytest", "-q", "-p", "no:cacheprovider",
            "--continue-on-collection-errors", "--junitxml=report.xml", Path.Combine(Tool.Root, "tests", "python"));
        start.Environment["SKGPU_ENGINE"] = Tool.Program;
        Outcome outcome = Tool.Await(start);
        return (File.Exists(tool["report.xml"]) ? [.. XDocument.Load(tool["report.xml"]).Descendants("testcase")] : [],
            outcome.Output + outcome.Error);
    }

    private static bool CanTest(Tool tool, string python)
    {
        const string Probe = "import tomllib, pytest, importlib.metadata as m; " +
            "assert [int(part) for part in m.version('scikit-learn').split('.')[:2]] >= [1, 6]";
        try
        {
            return Tool.Await(tool.Child(python, "-c", Probe)).Status == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }

    [GeneratedRegex(@"^def (test_\w+)", RegexOptions.Multiline)]
    private static partial Regex Function();
}
