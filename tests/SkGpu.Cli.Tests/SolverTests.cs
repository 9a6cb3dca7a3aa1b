using System.Text.Json;

namespace SkGpu.Cli.Tests;

public sealed class SolverTests : IDisposable
{
    private const string Quick = "--correlation matern52 --warp none --starts 1";
    private const string Columns = "--response value --inputs x1,x2";

    private readonly Tool tool = new();

    public SolverTests() => tool.Run("simulate griewank --grid x1=-3:3:5,x2=-3:3:4,x3=0,x4=0 " +
        "--replications 6 --run-length 200 --response all -o @runs.csv");

    [Fact]
    public void The_commands_give_the_dense_answers_on_a_lattice()
    {
        Outcome[] Through(string solver)
        {
            string options = $"{Columns} --solver {solver} --noise sample --correlation gaussian --tau2 0.5";
            Assert.Equal(solver,
                tool.Run($"fit @runs.csv {options} --theta 0.2,0.1 -o @m.json --json").Json.GetProperty("solver").GetString());
            return [tool.Run("predict @m.json --grid x1=-2:2:3,x2=0:1:2"), tool.Run("validate @m.json"),
                tool.Run($"sweep @runs.csv {options} --grid x1=0.1:1:3,x2=0.1")];
        }
        (Outcome[] dense, Outcome[] lattice) = (Through("dense"), Through("lattice"));
        foreach ((int command, string column) in ((int, string)[])[(0, "mean"), (0, "mse"), (2, "loglik")])
        {
            Assert.Equal(dense[command].Column(column), lattice[command].Column(column), (a, b) =>
                Math.Abs(a - b) <= 1e-8 * Math.Abs(a));
        }
        Assert.Equal(dense[1].Output, lattice[1].Output);
    }

    [Fact]
    public void The_summary_names_the_solver_and_what_it_approximates()
    {
        Assert.Contains("dense (chosen), exact", tool.Run($"fit @runs.csv {Columns} {Quick}").Output);
        Outcome fit = tool.Run($"fit @runs.csv {Columns} {Quick} --solver lattice --gradients gradient_1,gradient_2 --step 0.2");
        Assert.Contains("lattice, approximate: the log-likelihood has a standard error", fit.Output);
        Assert.Contains("runs on the host", fit.Output);
    }

    [Fact]
    public void Work_that_a_solver_keeps_on_the_host_is_not_credited_to_the_device()
    {
        const string Tapered = $"@runs.csv {Columns} {Quick} --taper 20 --noise sample --device ilgpu-cpu";
        Assert.Equal("cpu", tool.Run($"fit {Tapered} -o @m.json --json").Json.GetProperty("device").GetString());
        Assert.Contains(" s on cpu,", tool.Run($"sweep {Tapered} --grid x1=1,x2=1 -o @sweep.csv").Output);
        Outcome shard = tool.Run("predict @m.json --grid x1=0:1:4,x2=0 --device ilgpu-cpu --shard 0/2 -o @p.csv");
        Assert.Contains(" s on cpu,", shard.Output);
    }

    [Fact]
    public void A_notice_reaches_standard_error_once_also_without_a_bar()
    {
        using var error = new MemoryStream();
        var context = RunContext.On(null, new Output.ProgressBar(new(Stream.Null, error)));
        context.Announce("Slow.");
        context.OnHost.Phase(0, 1).Announce("Slow.");
        Assert.Equal("Slow.\n"u8.ToArray(), error.ToArray());
    }

    [Fact]
    public void A_reports_words_give_the_taper()
    {
        tool.Run($"report @runs.csv {Columns} {Quick} --taper 20,30 --noise sample -o @report.html");
        Assert.Contains("unrelated once they differ by 20 in x1, or by 30 in x2.", tool.Read("report.html"));
    }

    [Theory]
    [InlineData("gradient_1,gradient_2", "skg", "x1,x2")]
    [InlineData("-,gradient_2 --gradient-method gesk", "gesk", "x2")]
    [InlineData("gradient_1, --step 0.3", "gesk", "x1")]
    public void Gradient_columns_belong_to_the_inputs_in_order(string gradients, string method, string inputs)
    {
        JsonElement fit = tool.Run($"fit @runs.csv {Columns} {Quick} --gradients {gradients} -o @m.json --json").Json;
        Assert.Equal(method, fit.GetProperty("gradientMethod").GetString());
        Assert.Equal(inputs, string.Join(',', fit.GetProperty("gradientInputs").EnumerateArray()));

        string name = inputs[..2].Replace("x", "gradient_");
        Assert.Equal(Tool.Column(tool.Read("runs.csv"), name)[..6].Average(),
            KrigingModel.Load(tool["m.json"]).Data.Gradient(0)[0], 1e-12);
        JsonElement updated = tool.Run($"update @m.json @runs.csv --gradients {gradients.Split(' ')[0]} --json").Json;
        Assert.Equal(240, updated.GetProperty("replications").GetInt32());
    }

    [Theory]
    [InlineData("--gradients gradient_1", "one for each input")]
    [InlineData("--gradients -,-", "names no column")]
    [InlineData("--gradients gradient_1,slope", "no column 'slope' for --gradients")]
    [InlineData("--gradients gradient_1,gradient_1", "named twice")]
    [InlineData("--gradients gradient_1,gradient_2 --crn replication", "cannot go with --crn")]
    [InlineData("--gradients gradient_1,gradient_2 --std-error gradient_3", "one row for each replication")]
    [InlineData("--gradient-method gesk", "--gradients")]
    [InlineData("--solver banded", "auto, dense, lattice, vecchia, sparse")]
    [InlineData("--solver sparse", "--taper")]
    [InlineData("--taper 1,2,3", "one for each of: x1, x2")]
    public void Bad_options_are_refused(string options, string phrase) =>
        tool.Refuses($"fit @runs.csv {Columns} {options}", phrase);

    [Fact]
    public void A_missing_gradient_is_refused_by_its_place()
    {
        tool.Write("gap.csv", "x,y,slope\n0,1,2\n0,1.1,\n1,2,3\n");
        tool.Refuses("fit @gap.csv --gradients slope", "line 3", "slope");
    }

    [Theory]
    [InlineData("\"gradientMethod\": \"gesk\"", "\"gradientMethod\": \"skg\"", "step")]
    [InlineData("\"gradient\":[", "\"gradient\":[1,", "gradient")]
    [InlineData("\"covariance\":", "\"other\":", "covariance")]
    [InlineData("\"gradientInputs\": [", "\"gradientInputs\": [\"x9\",", "inputs with gradients")]
    public void A_damaged_model_is_refused(string field, string damaged, string phrase)
    {
        tool.Run($"fit @runs.csv {Columns} {Quick} --gradients gradient_1,gradient_2 --step 0.2 -o @m.json");
        tool.Write("m.json", tool.Read("m.json").Replace(field, damaged));
        tool.Refuses("predict @m.json --grid x1=0,x2=0", phrase);
    }

    public void Dispose() => tool.Dispose();
}
