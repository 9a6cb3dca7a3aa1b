using SkGpu.Simulations;

namespace SkGpu.Cli.Tests;

public sealed class PlanningTests : IDisposable
{
    private const string Quickly = "--correlation matern52 --warp none --starts 2";

    private readonly Tool tool = new();

    [Fact]
    public void Design_keeps_to_bounds_whole_numbers_and_mixtures()
    {
        const string Command = "design --bounds a=0:1,n=-2:5:int,b=0.2:0.6,held=3 --mixture a,b --points 8";
        Outcome design = tool.Run(Command);
        Assert.Equal([-2, -1, 0, 1, 2, 3, 4, 5], design.Column("n").Order());
        Assert.All(design.Column("a").Zip(design.Column("b")), pair => Assert.Equal(1, pair.First + pair.Second, 1e-12));
        Assert.All(design.Column("held"), value => Assert.Equal(3, value));
        Assert.Equal(design.Output, tool.Run(Command).Output);
        Assert.NotEqual(design.Output, tool.Run($"{Command} --seed 2").Output);
        Assert.Equal("x,y\n0,2\n0,5\n0.5,2\n0.5,5\n1,2\n1,5\n", tool.Run("design --bounds x=0:1,y=2:5 --levels 3,2").Output);
        Assert.Contains("has 9 points, not 10", tool.Run("design --bounds x=0:1,y=2:5 --points 10 --kind lattice").Error);
    }

    [Fact]
    public void Simulate_writes_runs_that_their_seeds_reproduce()
    {
        Outcome runs = tool.Run("simulate mm1 --grid utilisation=0.3:0.9:3 --replications 4 --run-length 50");
        Simulation queue = SimulationCatalogue.Get("mm1").WithRunLength(50);
        Assert.Equal(runs.Column("utilisation").Zip(runs.Column("seed"), (x, seed) => queue.Run([x], (long)seed)[0]),
            runs.Column("number_in_system"));
        Assert.Equal(12, runs.Column("seed").Distinct().Count());
        Assert.Equal(4, tool.Run("simulate mm1 --points 3 --replications 4 --crn").Column("seed").Distinct().Count());
        Assert.Equal(3, tool.Run("simulate mm1 --grid utilisation=0.75 --exact").Column("exact_mean").Single(), 1e-12);
        Assert.EndsWith("gradient_4", tool.Run("simulate griewank --points 2 --response all").Output.Split('\n')[0]);
        Assert.All(SimulationCatalogue.All, simulation => Assert.Contains($"{simulation.Name}: ", tool.Run("simulate").Output));
    }

    [Theory]
    [InlineData("allocate @model.json --budget 300 --add 3", 300)]
    [InlineData("allocate @model.json --budget 300 --add 3 --method large-budget", 300)]
    [InlineData("next @model.json --batch 6 --runs 5", 110)]
    [InlineData("next @model.json --batch 3 --criterion mse", 140)]
    [InlineData("next @model.json --batch 2 --criterion jackknife", 120)]
    [InlineData("next @model.json --criterion ei", 100)]
    public void A_plan_is_simulated_with_fresh_seeds_and_gives_its_totals(string command, int total)
    {
        FitQueue();
        tool.Run($"{command} -o @plan.csv");
        tool.Run("simulate mm1 @plan.csv -o @more.csv");
        double[] Both(string column) =>
            [.. Tool.Column(tool.Read("runs.csv"), column), .. Tool.Column(tool.Read("more.csv"), column)];
        Assert.Equal((total, total), (Both("seed").Length, Both("seed").Distinct().Count()));
        string plan = tool.Read("plan.csv");
        Assert.All(Tool.Column(plan, "utilisation").Zip(Tool.Column(plan, "replications")).GroupBy(row => row.First),
            point => Assert.Equal(point.Last().Second, Both("utilisation").Count(x => x == point.Key)));
    }

    [Fact]
    public void Plans_take_bounds_and_candidates()
    {
        FitQueue();
        tool.Write("at.csv", "note,utilisation\nlow,0.4\nmiddle,0.6\nhigh,0.8\n");
        Assert.Equal([0.4, 0.6, 0.8],
            tool.Run("allocate @model.json --budget 500 --add 3 --candidates @at.csv").Column("utilisation")[4..]);
        Assert.Equal(
            KrigingModel.Load(tool["model.json"]).Next(new() { Candidates = [[0.4], [0.6], [0.8]] }).Points.Single().Inputs,
            tool.Run("next @model.json --candidates @at.csv").Column("utilisation"));
        Assert.All(tool.Run("next @model.json --batch 3 --bounds utilisation=0.35:0.45").Column("utilisation"),
            x => Assert.InRange(x, 0.35, 0.45));
        var json = tool.Run("allocate @model.json --budget 500 -o @plan.csv --json").Json;
        Assert.Equal(420, json.GetProperty("additional").GetInt32());
        Assert.True(json.GetProperty("averageMseAfter").GetDouble() < json.GetProperty("averageMseBefore").GetDouble());
    }

    [Theory]
    [InlineData("constant")]
    [InlineData("linear")]
    [InlineData("quadratic")]
    public void A_mixture_goes_from_design_to_a_model_near_the_truth(string trend)
    {
        const string Region =
            "--bounds utilisation=0.5:0.7,product_1=0:1,product_2=0:1,product_3=0:1 --mixture product_1,product_2,product_3";
        tool.Run($"design {Region} --points 30 -o @design.csv");
        tool.Run($"design {Region} --points 20 --kind low-discrepancy -o @check.csv");
        tool.Run("simulate mg1 @design.csv --replications 5 -o @runs.csv");
        double[] predicted = tool.Run($"predict @runs.csv @check.csv --trend {trend} {Quickly}").Column("mean");
        double[] exact = tool.Run("simulate mg1 @check.csv --exact").Column("exact_mean");
        Assert.InRange(predicted.Zip(exact, (a, b) => Math.Abs(a / b - 1)).Average(), 0, 0.05);
    }

    [Fact]
    public void Bad_input_is_named()
    {
        FitQueue();
        tool.Write("bad.csv", "utilisation,replications\n0.5,2\n0.6,2.5\n");
        tool.Refuses("design --points 5", "--bounds");
        tool.Refuses("design --bounds x=1:0 --points 5", "'x'", "lower one");
        tool.Refuses("design --bounds x=0:1", "--points");
        tool.Refuses("design --bounds x=0:1 --points 5 --mixture x,z", "'z'");
        tool.Refuses("simulate mm2 --points 3", "no simulation 'mm2'");
        tool.Refuses("simulate mm1", "utilisation=0.3:0.9");
        tool.Refuses("simulate mm1 --grid utilisation=0.5:1.5:3", "point 2", "'utilisation' is 1");
        tool.Refuses("simulate mm1 @bad.csv", "point 2", "'replications' is 2.5");
        tool.Refuses("simulate mm1 @runs.csv -o @runs.csv", "is an input");
        tool.Refuses("simulate assembly --points 2 --exact", "not known");
        tool.Refuses("allocate @model.json", "--budget");
        tool.Refuses("allocate @model.json --budget 50", "80 runs already made");
        tool.Refuses("next @model.json --criterion best", "'best'", "expected-improvement");
        tool.Refuses("next @model.json --criterion mse --maximize", "maximize");
        tool.Refuses("next @model.json --bounds load=0:1", "'load'", "utilisation");
    }

    public void Dispose() => tool.Dispose();

    private void FitQueue()
    {
        tool.Run("simulate mm1 --grid utilisation=0.3:0.9:4 --replications 20 -o @runs.csv");
        tool.Run($"fit @runs.csv -o @model.json {Quickly}");
    }
}
