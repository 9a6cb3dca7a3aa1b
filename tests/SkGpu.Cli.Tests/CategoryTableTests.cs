using System.Globalization;
using System.Text;

namespace SkGpu.Cli.Tests;

/// <summary>One model of a policy, a count and a load, for all the tests.</summary>
public sealed class PolicyModel : IDisposable
{
    public const string Quick = "--correlation gaussian --estimation ml --noise constant --warp none --starts 1";

    public PolicyModel()
    {
        var random = new Random(1);
        var text = new StringBuilder("policy,staff,load,wait\n");
        foreach ((int shift, string policy) in ((string[])["lifo", "fifo", "=first"]).Index())
        {
            for (int run = 0; run < 18; run++)
            {
                (int staff, double load) = (1 + run % 3, 0.25 * (1 + run / 3 % 3));
                text.Append(CultureInfo.InvariantCulture,
                    $"{policy},{staff},{load},{2 * shift + (4 + shift) * load / staff + 0.1 * random.NextDouble()}\n");
            }
        }
        Tool.Write("runs.csv", text.ToString());
        Fit = Tool.Run($"fit @runs.csv -o @model.json {Quick}");
    }

    public Tool Tool { get; } = new();

    public Outcome Fit { get; }

    public void Dispose() => Tool.Dispose();
}

public sealed class CategoryTableTests(PolicyModel shared) : IClassFixture<PolicyModel>
{
    private readonly Tool tool = shared.Tool;

    [Fact]
    public void TheFitSaysWhatItInferred()
    {
        Assert.Contains("'policy' is read as a category, with the levels '=first', 'fifo', 'lifo'.", shared.Fit.Output);
        Assert.Contains("Read as whole numbers: 'staff'", shared.Fit.Output);
    }

    [Fact]
    public void PointsAndGridsGiveLevelsByName()
    {
        Outcome grid = tool.Run("predict @model.json --grid policy,staff=2,load=0.5");
        Assert.Equal(["policy", "'=first", "fifo", "lifo"], Cells(grid, 0));
        Assert.Equal([5.55, 3.3, 1.05], grid.Column("mean"), (a, b) => Math.Abs(a - b) < 0.1);

        tool.Write("points.csv", "load,staff,policy\n0.5,2,'=first\n0.5,2, FIFO\n0.5,2,lifo\n");
        Assert.Equal(grid.Column("mean"), tool.Run("predict @model.json @points.csv").Column("mean"), Close);
        tool.Write("one.csv", "fifo,2,0.5\n");
        Assert.Equal(grid.Column("mean")[1..2], tool.Run("predict @model.json @one.csv").Column("mean"), Close);
        Assert.Equal(["policy", "lifo", "fifo"],
            Cells(tool.Run("sample @model.json --grid policy=lifo|fifo,staff=1,load=0.5"), 0));
        Assert.Equal(["'=first", "fifo", "lifo", "policy"],
            Cells(tool.Run("validate @model.json -o -"), 0).Distinct().Order(StringComparer.Ordinal));
    }

    [Fact]
    public void AnUnknownLevelIsRefusedWithItsPlaceAndTheKnownOnes()
    {
        tool.Write("new.csv", "policy,staff,load,wait\nfifo,1,0.5,4\nrandom,1,0.5,4\n");
        string[] phrases = ["new.csv, line 3, column 'policy'", "'random'", "'=first', 'fifo', 'lifo'"];
        tool.Refuses("predict @model.json @new.csv", phrases);
        tool.Refuses("validate @model.json @new.csv", phrases);
        tool.Refuses("update @model.json @new.csv", [.. phrases, "new fit"]);
        tool.Write("damaged.csv", "policy,staff,load\nfifo,two,half\nlifo,1,0.5\n");
        tool.Refuses("predict @model.json @damaged.csv", "line 2, column 'staff'");
        tool.Refuses("predict @model.json --grid policy=random,staff=1,load=0.5", "'random'", "fifo, lifo");
    }

    [Fact]
    public void LaterRunsKeepTheModelsLevels()
    {
        tool.Write("more.csv", "policy,staff,load,wait\nlifo,1.5,0.5,1.4\nlifo,1.5,0.5,1.37\n");
        tool.Run("update @model.json @more.csv --inputs staff,load -o @updated.json");
        Observations data = KrigingModel.Load(tool["updated.json"]).Data;
        Assert.Equal([2, 1.5, 0.5], Enumerable.Range(0, data.Count).Select(point => data.Inputs(point).ToArray())
            .Single(point => point[1] == 1.5));
    }

    [Theory]
    [InlineData("--grid staff=2,load=0.4")]
    [InlineData("@named.csv")]
    [InlineData("@bare.csv")]
    [InlineData("@bare.npy")]
    public void PointsWithoutTheCategoryGetItsAverage(string points)
    {
        tool.Write("named.csv", "load,staff\n0.4,2\n");
        tool.Write("bare.csv", "2,0.4\n");
        tool.Run("design --bounds staff=2,load=0.4:0.5 --levels 1,2 -o @bare.npy");
        Outcome each = tool.Run("predict @model.json --grid staff=2,load=0.4,policy --gradient --noise-variance");
        Outcome average = tool.Run($"predict @model.json {points} --gradient --noise-variance");
        foreach (string column in (string[])["mean", "gradient_staff", "gradient_load"])
            Assert.Equal(each.Column(column).Average(), average.Column(column)[0], 1e-9);
        double between = each.Column("mean").Average(own => Math.Pow(own - average.Column("mean")[0], 2));
        Assert.Equal(each.Column("noise_variance").Average() + between, average.Column("noise_variance")[0], 1e-9);
        Assert.Equal(each.Column("mse").Average(Math.Sqrt), Math.Sqrt(average.Column("mse")[0]), 1e-9);
        Assert.DoesNotContain("policy", average.Output);
        Assert.Single(average.Error.Split('\n'),
            line => line.StartsWith("warning: The points do not give 'policy'", StringComparison.Ordinal));
    }

    [Fact]
    public void PathsAndWeightsAverageToo()
    {
        Outcome Both(string command, out Outcome each)
        {
            each = tool.Run($"{command} --grid policy,staff=2,load=0.4");
            return tool.Run($"{command} --grid staff=2,load=0.4");
        }
        Assert.Equal(Both("sample @model.json", out Outcome paths).Column("path_3")[0], paths.Column("path_3").Average(), 1e-9);
        double[] average = Both("weights @model.json", out Outcome weights).Column("weight");
        Assert.Equal(average.Select((_, point) => weights.Column("weight").Chunk(27).Average(level => level[point])),
            average, Close);
    }

    [Fact]
    public void RunsWithoutTheCategoryCanTestAModel()
    {
        tool.Write("plain.csv", "staff,load,wait\n2,0.5,3\n");
        Outcome each = tool.Run("predict @model.json --grid policy,staff=2,load=0.5 --noise-variance");
        Outcome test = tool.Run("validate @model.json @plain.csv -o -");
        double mean = each.Column("mean").Average(), between = each.Column("mean").Average(own => (own - mean) * (own - mean));
        Assert.Equal(mean, test.Column("mean")[0], 1e-9);
        Assert.Equal(each.Column("noise_variance").Average() + between, test.Column("observed_variance")[0], 1e-9);
        Assert.Contains("do not give 'policy'", test.Error);
    }

    [Fact]
    public void RunsWithoutTheCategoryJoinAModelUnlessItWasStated()
    {
        tool.Write("plain.csv", "staff,load,wait\n2,0.5,3\n");
        Outcome update = tool.Run("update @model.json @plain.csv -o @joined.json");
        Assert.Contains("do not give 'policy'", update.Error);
        Outcome pooled = tool.Run($"fit @runs.csv --inputs staff,load -o @both.json {PolicyModel.Quick}");
        Assert.DoesNotContain("read as a category", pooled.Output);
        Observations expected = KrigingModel.Load(tool["both.json"]).Data, joined = KrigingModel.Load(tool["joined.json"]).Data;
        Assert.Equal(expected.InputNames, joined.InputNames);
        Assert.Equal((expected.Count, expected.Replications + 1), (joined.Count, joined.Replications));

        tool.Run($"fit @runs.csv --kinds policy=category -o @stated.json {PolicyModel.Quick}");
        tool.Refuses("update @stated.json @plain.csv", "no column 'policy'", "a category of the model");
    }

    [Fact]
    public void LevelsThatAreDrawnInTurnSpreadAsTheBoundOnTheMse()
    {
        LevelAverage average = KrigingModel.Load(tool["model.json"]).AverageOver("policy");
        Assert.True(average.DrawsJointly(3333));
        Assert.False(average.DrawsJointly(3334));
        Prediction expected = average.Predict(2, 0.4);
        double[] values = [.. average.SampleInTurn([2, 0.4], 4000, seed: 1, null, default).Select(path => path[0])];
        Assert.Equal(expected.Mean, values.Average(), 4 * Math.Sqrt(expected.Mse / values.Length));
        Assert.Equal(1, values.Average(value => Math.Pow(value - expected.Mean, 2)) / expected.Mse, 0.1);
    }

    [Fact]
    public void ARepeatedStreamIsRefusedWithItsLevelsName()
    {
        tool.Write("twice.csv", "policy,x,stream,y\nfifo,1,1,2\nfifo,1,2,3\nlifo,1,1,4\nlifo,1,1,5\n");
        tool.Refuses("fit @twice.csv --inputs policy,x --crn stream --reduce none", "appears twice at policy = lifo, x = 1");
    }

    [Fact]
    public void AnAccentIsTheSameWithItsLetterOrAfterIt()
    {
        string[] sites = ["Z\u00FCrich", "Zu\u0308rich", "Gen\u00E8ve", "Gene\u0300ve"];
        tool.Write("sites.csv", "site,x,y\n" + string.Concat(Enumerable.Range(0, 24).Select(run =>
            FormattableString.Invariant($"{sites[run % 4]},{run / 4},{Math.Sin(run / 4) + 0.1 * (run % 4)}\n"))));
        tool.Run($"fit @sites.csv -o @sites.json {PolicyModel.Quick}");
        Assert.Equal([sites[2], sites[0]], KrigingModel.Load(tool["sites.json"]).Data.InputKinds[0].Levels);
        double[] means = tool.Run("predict @sites.json @sites.csv").Column("mean");
        Assert.Equal(means[0], means[1], 1e-9);
    }

    [Fact]
    public void TheLibraryAveragesOverLevels()
    {
        KrigingModel model = KrigingModel.Load(tool["model.json"]);
        LevelAverage average = model.AverageOver("policy");
        Assert.Equal(["staff", "load"], average.InputNames);
        Assert.Equal(Enumerable.Range(0, 3).Average(level => model.Predict(level, 2, 0.4).Mean),
            average.Predict(2, 0.4).Mean, 1e-9);
        Assert.Throws<BadInputException>(() => model.AverageOver("load"));
        Assert.Throws<BadInputException>(() => average.Predict(0, 2, 0.4));
    }

    [Fact]
    public void NoCategoryIsAddedWhereTheInputsAreCounted()
    {
        Outcome pooled = tool.Run("fit @runs.csv --correlation gaussian --theta 0.3,2 -o @pooled.json --json");
        Assert.Equal(9, pooled.Json.GetProperty("designPoints").GetInt32());
        Assert.Equal(2, tool.Run("sweep @runs.csv --correlation gaussian --grid staff=0.1:1:2,load=1").Column("loglik").Length);
        Assert.Equal(9, tool.Run("update @pooled.json @runs.csv --json").Json.GetProperty("designPoints").GetInt32());
        tool.Run("validate @pooled.json @runs.csv");
    }

    [Fact]
    public void ACategoryThatWouldStopTheFitIsLeftOut()
    {
        string[] sites = ["north", "south", "west"];
        tool.Write("few.csv", "site,x,y\n" + string.Concat(Enumerable.Range(0, 12).Select(run =>
            FormattableString.Invariant($"{sites[run / 2 % 3]},{run / 2},{Math.Sin(run / 2) + 0.1 * (run % 2)}\n"))));
        Outcome fit = tool.Run("fit @few.csv --correlation gaussian --trend quadratic --starts 1 --json");
        Assert.Equal(6, fit.Json.GetProperty("designPoints").GetInt32());
        Assert.Contains("leaves out 'site' after all", fit.Error);
        Assert.Contains("Too few design points", fit.Error);
    }

    [Theory]
    [InlineData("staff=1:3:5", "", "1 1.5 2 2.5 3")]
    [InlineData("staff", "", "1 2 3")]
    [InlineData("staff=1:3:5", "--kinds staff=int", "1 2 3")]
    [InlineData("staff=9:0.5:3", "--kinds staff=int", "9 5 1")]
    [InlineData("staff=1:100:3", "--kinds staff=log", "1 10 100")]
    [InlineData("staff=1:8:7", "--kinds staff=log:int", "1 2 3 4 6 8")]
    [InlineData("staff=2:9", "--kinds staff=1|2|3|8", "2 3 8")]
    public void AGridRespectsTheKind(string axis, string kinds, string values)
    {
        string model = kinds == "" ? "@model.json" : $"@runs.csv --where policy=fifo {kinds} {PolicyModel.Quick}";
        Assert.Equal(values.Split(' '), Cells(tool.Run($"predict {model} --grid {axis},load=0.5"), 0)[1..]);
    }

    [Fact]
    public void KindsAreCheckedAndBelongToTheFit()
    {
        tool.Refuses("fit @runs.csv --kinds staff=whole", "--kinds", "real, int, log");
        tool.Refuses("fit @runs.csv --kinds staf=int", "no column 'staf' for --kinds");
        tool.Refuses("fit @runs.csv --kinds policy=fifo|lifo", "line 38, column 'policy'");
        tool.Refuses("update @model.json @runs.csv --kinds staff=real", "--kinds applies to fitting");
    }

    [Fact]
    public void AWorkbookHoldsWhatTheTextDoes()
    {
        const string Predict = "predict @model.json --grid policy,staff=1:3:3,load=0.3:0.7:3";
        tool.Run($"{Predict} -o @whole.xlsx");
        tool.Run($"{Predict} -o @joined.xlsx --shard 0/2");
        tool.Run($"{Predict} -o @joined.xlsx --shard 1/2");
        tool.Run("merge @joined.xlsx");
        Outcome text = tool.Run(Predict), again = tool.Run("predict @model.json @whole.xlsx");
        Assert.Equal(text.Column("mean"), again.Column("given_mean"));
        Assert.Equal(text.Column("mean"), again.Column("mean"), Close);
        Assert.Equal(again.Output, tool.Run("predict @model.json @joined.xlsx").Output);

        tool.Refuses("predict @model.json --grid policy,staff=1,load=0:1:400000 -o @long.xlsx", "1,048,575 rows");
        tool.Refuses("sample @model.json --grid policy,staff=1,load=0.5 --paths 17000 -o @long.xlsx", "16,384 columns");
        Assert.False(File.Exists(tool["long.xlsx"]));
    }

    [Theory]
    [InlineData("load,policy,staff\r\n", "0.5,fifo,2\r\n")]
    [InlineData("", "fifo,2,0.5\n")]
    [InlineData("", "2 0.5\n")]
    public async Task APipeIsAnsweredLineByLine(string header, string line)
    {
        System.Diagnostics.ProcessStartInfo start = tool.Child(Tool.Program, "predict", "model.json", "-", "--mean-only");
        start.RedirectStandardInput = true;
        using var child = System.Diagnostics.Process.Start(start);
        Task<string> Answer() => child.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(2));
        try
        {
            await child.StandardInput.WriteAsync(header == "" ? line : header);
            Assert.EndsWith(",mean", await Answer());
            await child.StandardInput.WriteAsync(header == "" ? "" : line);
            string first = await Answer();
            Assert.Equal(3.3, double.Parse(first.Split(',')[^1], CultureInfo.InvariantCulture), 0.1);

            await child.StandardInput.WriteAsync(line + line.Replace("0.5", "half") + line);
            Assert.Equal(first, await Answer());
            Assert.Null(await Answer());
            await child.WaitForExitAsync();
            Assert.Equal(2, child.ExitCode);
            Assert.Contains($"line {(header == "" ? 3 : 4)}, column 'load'", await child.StandardError.ReadToEndAsync());
        }
        finally
        {
            child.Kill();
        }
    }

    private static bool Close(double a, double b) => Math.Abs(a - b) < 1e-9;

    private static string[] Cells(Outcome outcome, int column) =>
        [.. outcome.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(',')[column])];
}
