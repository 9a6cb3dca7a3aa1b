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
        Assert.DoesNotContain(":int", best.Error);
        Outcome next = tool.Run("next @model.json --batch 3");
        Assert.Empty(next.Error);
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
    public void Plans_and_draws_outside_the_runs_are_flagged()
    {
        // Every run has s + 10 <= S.
        Fit("reorder-triangle", "--estimation ml");
        const string Away = "away from all the runs", Drawn = "of the points that were drawn lie outside";
        Assert.Contains(Away, tool.Run("next @model.json --criterion mse").Error);
        Assert.Contains(Away, tool.Run("allocate @model.json --budget 80 --add 1").Error);
        Assert.DoesNotContain(Away, tool.Run("next @model.json --criterion mse --subject-to s+10<=S").Error);
        string Propagate(string law) => tool.Run($"propagate @model.json --samples 64 --at s=50 --uncertain S={law}").Error;
        Assert.Contains($"About 100% {Drawn}", Propagate("uniform:20:40"));
        Assert.DoesNotContain(Drawn, Propagate("uniform:60:80"));
        Assert.Contains(Drawn, tool.Run("sensitivity @model.json --samples 64").Error);
        Assert.Contains(Drawn, tool.Run("optimize @model.json --bounds s=40 --uncertain S=uniform:30:80").Error);
    }

    [Fact]
    public void Propagation_keeps_a_mixtures_total_or_says_that_it_does_not()
    {
        tool.Write("runs.csv", "a,b,c,t,y\n" + string.Concat(
            from a in new[] { 0, 50, 100 }
            from b in new[] { 0, 50, 100 }
            from t in new[] { 1, 2, 3 }
            where a + b <= 100
            select $"{a},{b},{100 - a - b},{t},{a + 2 * b + t}\n"));
        tool.Run("fit @runs.csv --estimation ml -o @model.json");
        string Propagate(string at) => tool.Run($"propagate @model.json --samples 64 --uncertain t=uniform:1:3 --at {at}").Error;
        Assert.Contains("'b' is held at 10, its share of the mixture; 'c' is held at 10", Propagate("a=80"));
        Assert.Contains("extrapolation", Propagate("a=80,b=50,c=0"));
        Assert.DoesNotContain("extrapolation", Propagate("a=50,b=50,c=0"));
    }

    [Fact]
    public void Switches_and_counts_keep_their_kinds()
    {
        Fit("switch-and-count");
        JsonElement Best(string bounds) => tool.Run($"optimize @model.json --json {bounds}".Trim()).Json.GetProperty("point");

        // Release 0.1.0 gave a number for a true/false column, and two for its contenders.
        JsonElement held = tool.Run("optimize @model.json --json --bounds express=true").Json;
        Assert.Equal(1, held.GetProperty("point").GetProperty("express").GetDouble());
        JsonElement ends = held.GetProperty("contenders").GetProperty("express");
        Assert.Equal([1, 1], ends.EnumerateArray().Select(end => end.GetDouble()));
        Assert.Contains(Best("").GetProperty("express").GetDouble(), new[] { 0.0, 1 });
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
    public void A_limit_judged_on_a_few_shared_seeds_is_doubted()
    {
        tool.Write("runs.csv", "x,seed,y\n" + string.Concat(
            from x in Enumerable.Range(1, 6)
            from seed in Enumerable.Range(1, 3)
            select $"{x},{seed},{10 * x + 3 * seed + x * seed % 2}\n"));
        tool.Run("fit @runs.csv --inputs x --response y --crn seed --estimation ml -o @model.json");
        Assert.Contains("no setting has met over 3 seeds", tool.Run("optimize @model.json --subject-to y>=30").Error);
        Assert.DoesNotContain("seeds", tool.Run("optimize @model.json").Error);
    }

    [Fact]
    public void A_level_may_hold_an_equals_sign()
    {
        string[] lines = tool.Run("design --bounds rule=k=1|k=2 --points 2").Output.TrimEnd().Split('\n');
        Assert.Equal(["k=1", "k=2", "rule"], lines.Order(StringComparer.Ordinal));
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
