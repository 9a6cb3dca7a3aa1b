using System.Globalization;

namespace SkGpu.Tables.Tests;

/// <summary>The column of fidelity is an input, whatever the reader would have made of it.</summary>
public sealed class FidelityColumnTests : IDisposable
{
    private readonly string path = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}.csv");

    public void Dispose() => File.Delete(path);

    [Theory]
    [InlineData("length", "100", "5000", 5000)]
    [InlineData("exact", "false", "true", 1)]
    [InlineData("hifi", "0", "1", 1)]
    [InlineData("replication", "1", "2", 2)]
    [InlineData("run", "1", "2", 2)]
    [InlineData("step", "0", "1", 1)]
    [InlineData("seed", "1", "2", 2)]
    [InlineData("horizon", "500ms", "2s", 2000)]
    public void It_is_an_input_wherever_it_stands(string name, string low, string high, double highest)
    {
        foreach (string layout in (string[])["{0},{1},{2}", "{1},{0},{2}", "{1},{2},{0}"])
        {
            foreach (string[] inputs in (string[][])[null, ["x"]])
            {
                Write(layout, name, low, high);
                Observations data = Read(new() { Fidelity = name.ToUpperInvariant(), Inputs = inputs }).Data;
                int column = data.InputNames[0] == "x" ? 1 : 0;
                Assert.Equal(("y", 2, 12), (data.ResponseName, data.InputCount, data.Count));
                Assert.StartsWith(name, data.InputNames[column]);
                Assert.Equal(highest, Enumerable.Range(0, data.Count).Max(point => data.Inputs(point)[column]));
            }
        }
    }

    [Fact]
    public void Words_need_a_stated_order()
    {
        Write("{0},{1},{2}", "quality", "low", "high");
        var options = new RunTableOptions { Fidelity = "quality" };
        Assert.Contains("--kinds 'quality=ROUGH|EXACT'", Assert.Throws<BadInputException>(() => Read(options)).Message);
        Assert.Throws<BadInputException>(() => Read(options with { Categories = ["Quality"] }));
        var order = new Dictionary<string, InputKind> { ["Quality"] = InputKind.Category("low", "high") };
        Assert.Equal(["low", "high"], Read(options with { Kinds = order }).Data.InputKinds[0].Levels);
    }

    [Fact]
    public void A_column_that_the_level_fixes_is_no_input()
    {
        Write("{0},{1},{2}", "level,price", "1,0.5", "2,40");
        RunTableResult table = Read(new() { Fidelity = "level" });
        Assert.Equal(["level", "x"], table.Data.InputNames);
        Assert.Contains("Left out as fixed by 'level': 'price'.", table.Notes);
    }

    [Theory]
    [InlineData("mesh", null, "no column 'mesh' for --fidelity")]
    [InlineData("level", "Level", "both a response and the fidelity")]
    public void It_must_be_a_column_of_its_own(string fidelity, string? response, string message)
    {
        Write("{0},{1},{2}", "level", "1", "2");
        var options = new RunTableOptions { Fidelity = fidelity, Responses = response is null ? null : [response] };
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Read(options)).Message);
    }

    private RunTableResult Read(RunTableOptions options) => RunTable.Read(path, options with { InferKinds = true });

    /// <summary>Both levels at each of six points, as replications or time steps would be.</summary>
    private void Write(string layout, string name, string low, string high)
    {
        string Line(object level, object x, object y) => string.Format(CultureInfo.InvariantCulture, layout, level, x, y);
        File.WriteAllLines(path, Enumerable.Range(0, 12)
            .Select(row => Line(row % 2 == 0 ? low : high, row / 2 * 0.125, Math.Sin(row / 2) + 0.01 * Math.Cos(7 * row)))
            .Prepend(Line(name, "x", "y")));
    }
}
