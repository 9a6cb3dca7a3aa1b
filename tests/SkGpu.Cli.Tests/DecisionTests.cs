using System.Text.Json;

namespace SkGpu.Cli.Tests;

public sealed class DecisionTests : IDisposable
{
    private readonly Tool tool = new();

    public void Dispose() => tool.Dispose();

    [Theory]
    [InlineData("mixture-fraction", 1)]
    [InlineData("mixture-percent", 100)]
    public void A_mixture_keeps_its_total(string name, double total)
    {
        Fit(name);
        Outcome best = tool.Run("optimize @model.json --maximize");
        double[] parts = [.. "abc".Select(part => best.Column($"{part}")[0] / total)];
        Assert.Equal([0.39, 0.61, 0], parts, (a, b) => Math.Abs(a - b) < 0.03);
        Assert.Equal(1, parts.Sum(), 1e-12);
        Assert.DoesNotContain("extrapolation", best.Error);
        Outcome next = tool.Run("next @model.json --batch 3");
        Assert.All(next.Column("a").Zip(next.Column("b"), next.Column("c")), at =>
            Assert.Equal(total, at.First + at.Second + at.Third, 1e-9));
        string half = FormattableString.Invariant($"{total / 2}:{total}");
        Outcome only = tool.Run($"optimize @model.json --bounds a={half},b={half}");
        Assert.Equal([total / 2], only.Column("a"));
        tool.Refuses("optimize @model.json --subject-to a+b+c=0.5", "as in every run", "a+b+c=0.5");
    }

    [Fact]
    public void An_answer_outside_the_runs_is_flagged_and_a_constraint_keeps_it_among_them()
    {
        Fit("reorder-triangle");
        Outcome free = tool.Run("optimize @model.json --json");
        Assert.True(free.Json.GetProperty("awayFromData").GetBoolean());
        Assert.Contains("outside the region that the runs cover", free.Error);
        Outcome kept = tool.Run("optimize @model.json --subject-to s+10<=S");
        Assert.True(kept.Column("s")[0] + 10 <= kept.Column("S")[0]);
        Assert.DoesNotContain("extrapolation", kept.Error);
    }

    [Fact]
    public void Switches_and_counts_keep_their_kinds()
    {
        Fit("switch-and-count");
        JsonElement Best(string bounds) => tool.Run($"optimize @model.json --json {bounds}".Trim()).Json.GetProperty("point");
        Assert.Contains(Best("").GetProperty("express").ValueKind, new[] { JsonValueKind.True, JsonValueKind.False });
        Assert.True(double.IsInteger(Best("--bounds staff=2:6").GetProperty("staff").GetDouble()));
        Assert.False(double.IsInteger(Best("--bounds staff=2:6:real").GetProperty("staff").GetDouble()));
    }

    [Fact]
    public void The_best_level_is_named()
    {
        Fit("text-factor", "--inputs policy,load");
        string best = File.ReadLines(Case("text-factor")).Skip(1).Select(line => line.Split(','))
            .Where(cells => cells[1] == "0.8")
            .GroupBy(cells => cells[0], cells => Tool.Column($"y\n{cells[2]}", "y")[0]).MinBy(runs => runs.Average()).Key;
        Assert.StartsWith($"policy,load,mean,mse,lower,upper\n{best},0.8,",
            tool.Run("optimize @model.json --bounds load=0.8").Output);
    }

    [Fact]
    public void Several_outputs_are_limited_traded_and_reported()
    {
        // The cost is 10 + x and the service 1 − 1/x, with noise that averages to nothing at each x.
        tool.Write("runs.csv", "x,cost,sl\n" + string.Concat(
            from x in Enumerable.Range(1, 12)
            from error in new[] { -0.01, 0, 0.01 }
            select FormattableString.Invariant($"{x},{10 + x + error},{1 - 1.0 / x + error / 5}\n")));
        tool.Run("fit @runs.csv --response cost,sl --kinds x=int --estimation ml -o @model.json");

        Outcome best = tool.Run("optimize @model.json --subject-to sl>=0.78");
        Assert.StartsWith("x,mean,mse,lower,upper,sl_mean,sl_mse,sl_lower,sl_upper,constraint_1_probability\n5,", best.Output);
        Assert.Contains("sl>=0.78 holds with probability >99%", best.Error);
        Assert.Equal([4], tool.Run("optimize @model.json --maximize sl --subject-to cost<=14.5").Column("x"));
        Outcome none = tool.Run("optimize @model.json --response cost --subject-to sl>=0.95 --json");
        Assert.False(none.Json.GetProperty("feasible").GetBoolean());
        Assert.Contains("The nearest is x = 12", none.Error);

        Outcome front = tool.Run("tradeoff @model.json --minimize cost --maximize sl --subject-to sl>=0.7 --bounds x=1:8");
        Assert.Equal([4, 5, 6, 7, 8], front.Column("x"));
        Assert.All(front.Column("probability_not_dominated"), chance => Assert.InRange(chance, 0.95, 1));
        Assert.Equal(3, tool.Run("tradeoff @model.json --minimize cost --maximize sl --points 3 --json").Json
            .GetProperty("settings").GetArrayLength());

        Outcome plan = tool.Run("allocate @model.json --response sl --budget 100 --subject-to x<=6");
        Assert.Equal(0, plan.Column("additional").Skip(6).Sum());

        tool.Refuses("optimize @model.json", "cost, sl", "--response");
        tool.Refuses("optimize @model.json --response cost --subject-to wait<=1", "'wait' is not one of x, cost, sl");
        tool.Refuses("optimize @model.json --subject-to sl>=0.8 --confidence 90", "between 0 and 1");
        tool.Refuses("tradeoff @model.json --minimize cost", "two or more");
    }

    [Fact]
    public void A_design_meets_its_constraints()
    {
        Outcome design =
            tool.Run("design --bounds a=0:100:int,b=0:100:int,c=10:50:int --subject-to a+b+c=100 --subject-to a<b --points 15");
        Assert.All(design.Column("a").Zip(design.Column("b"), design.Column("c")),
            at => Assert.True(at.First + at.Second + at.Third == 100 && at.First < at.Second));
        tool.Refuses("design --bounds a=0:1,b=0:1 --subject-to a+b>=3 --points 5", "No setting meets 'a+b>=3'");
    }

    private static string Case(string name) => Path.Combine(Tool.Root, "tests/SkGpu.Cli.Tests/Fixtures/decisions", $"{name}.csv");

    private void Fit(string name, string options = "")
    {
        File.Copy(Case(name), tool["runs.csv"]);
        tool.Run($"fit @runs.csv -o @model.json {options}".Trim());
    }
}
