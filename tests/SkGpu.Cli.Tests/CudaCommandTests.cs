using System.Diagnostics;
using System.Text.Json;
using SkGpu.Kernels.Tests.Cuda;

namespace SkGpu.Cli.Tests;

/// <summary>The command as a program, on a real card where there is one and otherwise on the CUDA double.</summary>
[Trait("Category", "Devices")]
public sealed class CudaCommandTests : IDisposable
{
    private const string Fixed = "--correlation matern52 --theta 4,0.3 --tau2 1 --noise sample";
    private const string Gaussian = "--correlation gaussian --noise sample --warp none";
    private const string Predict = "predict model.json --grid x=0:1:9,y=2:5:9";
    private const string BrokenDriver = "FAIL=cuInit:803", Mismatch = "driver could not start.*unsupported display driver.*803";

    // The exit status of the double's setting EXIT.
    private const int Exited = 77;

    private readonly Tool tool = new();

    public CudaCommandTests()
    {
        tool.WriteRuns("runs.csv", points: 40);
        tool.Run($"fit @runs.csv -o @model.json {Fixed}");
    }

    private Ledger Ledger => Ledger.Parse(tool.Read("ledger.json"));

    [SkippableFact]
    public void Selftest_passes() => Assert.True(OnCard("selftest --json").Json.GetProperty("passed").GetBoolean());

    [SkippableTheory]
    [InlineData("--correlation gaussian --noise sample --warp learned")]
    [InlineData("--correlation matern52 --estimation average")]
    public void A_fit_on_the_card_is_that_of_the_host(string options)
    {
        OnCard($"fit runs.csv -o model.json {options}");
        Outcome actual = OnHost(Predict);
        OnHost($"fit runs.csv -o model.json {options}");
        AssertClose(OnHost(Predict), actual, 1e-4, "mean", "mse");
    }

    [SkippableTheory, InlineData(Fixed), InlineData($"{Fixed} --solver vecchia --neighbours 8"), InlineData("")]
    public void Predictions_are_those_of_the_host(string options)
    {
        OnHost($"fit runs.csv -o model.json {options}");
        AssertClose(OnHost(Predict), OnCard(Predict), 1e-7, "x", "y", "mean", "mse");
    }

    /// <summary>The file is several batches long, so two are computed at once.</summary>
    [SkippableFact]
    public void A_long_file_keeps_its_order()
    {
        const string Long = "predict model.json points.csv --mean-only";
        var random = new Random(1);
        IEnumerable<string> rows = Enumerable.Range(0, 200_000).Select(_ => $"{random.Next(1000)}e-3,{random.Next(200, 500)}e-2");
        File.WriteAllLines(tool["points.csv"], rows.Prepend("x,y"));
        AssertClose(OnHost(Long.Replace("points.csv", "@points.csv")), OnCard(Long), 1e-7, "x", "y", "mean");
    }

    [SkippableFact]
    public void Sensitivity_and_the_optimum_of_an_averaged_model_are_reduced_on_the_card()
    {
        const string Sensitivity = "sensitivity model.json --samples 64 -o -", Optimize = "optimize model.json -o -";
        tool.WriteRuns("runs.csv", points: 12);
        OnHost("fit runs.csv -o model.json --correlation gaussian --estimation average --link identity");
        AssertClose(OnHost(Sensitivity), OnCard(Sensitivity), 1e-7, "first_order", "total");
        Assert.True(CudaDouble.GivesWayToCard || Ledger.Kernels.ContainsKey("Kernel_SumRows"));
        AssertClose(OnHost(Optimize), OnCard(Optimize), 1e-7, "mean");
        Assert.True(CudaDouble.GivesWayToCard || Ledger.Kernels.ContainsKey("Kernel_FindLeast"));
    }

    [SkippableFact]
    public void Mixed_precision_is_within_its_bound() =>
        AssertClose(OnHost(Predict), OnCard($"{Predict} --precision mixed"), 0.01, "mean", "mse");

    /// <summary>Five inputs are too many for a table. A tolerance takes the place of mixed precision.</summary>
    [SkippableTheory, InlineData("--estimation ml"), InlineData("--estimation average")]
    public void A_tolerance_is_kept_in_single_precision(string options)
    {
        var random = new Random(1);
        int[][] design = [.. Enumerable.Range(0, 20).Select(_ => "abcde".Select(_ => random.Next(100)).ToArray())];
        IEnumerable<string> runs = design.SelectMany(point => Enumerable.Repeat(point, 4))
            .Select(point => $"{string.Join(',', point)},{(int)(100 * Math.Sin(point.Sum() / 70.0)) + random.Next(60)}\n");
        tool.Write("runs.csv", $"a,b,c,d,e,cost\n{string.Concat(runs)}");
        OnHost($"fit runs.csv -o model.json --correlation matern52 {options}");

        const string Grid = "predict model.json --grid a=0:99:7,b=0:99:7,c=0:99:7,d=0:99:5,e=0:99:5";
        Outcome exact = OnHost(Grid), rounded = OnCard($"{Grid} --tolerance 0.02 --precision mixed");
        double[] errors = [.. exact.Column("mean").Zip(rounded.Column("mean"), exact.Column("mse"))
            .Select(row => Math.Abs(row.First - row.Second) / Math.Sqrt(row.Third))];
        Assert.InRange(errors.Max(), 1e-9, 0.02);
        AssertClose(exact, rounded, 0.02, "mse");
        if (!CudaDouble.GivesWayToCard)
            Assert.Superset((HashSet<string>)["Kernel_CorrelateSingle", "Kernel_Correlate"], Ledger.Kernels.Keys.ToHashSet());
    }

    [SkippableFact]
    public void A_sweep_is_that_of_the_host()
    {
        const string Sweep = $"sweep runs.csv --grid x=0.1:100:5,y=0.1:100:5 {Gaussian}";
        AssertClose(OnHost(Sweep), OnCard(Sweep), 1e-6, "loglik");
    }

    /// <summary>A member takes about 25 KB.</summary>
    [SkippableFact]
    public void An_average_that_the_free_memory_cannot_hold_goes_member_by_member()
    {
        OnHost("fit runs.csv -o model.json --estimation average");
        AssertClose(OnHost(Predict), Sound(OnDouble($"{Predict} --device cuda", "FREE_KB=200")), 1e-7, "mean", "mse");
    }

    [SkippableFact]
    public void Two_cards_share_a_job()
    {
        AssertClose(OnHost(Predict), Sound(OnDouble($"{Predict} --device cuda:0,cuda:1", "CARDS=2")), 1e-7, "mean", "mse");
        Assert.Equal(2, Ledger["cuCtxCreate_v2"]);
    }

    [SkippableFact]
    public void Devices_lists_the_card_and_gives_it_to_auto()
    {
        JsonElement json = Sound(OnDouble("devices --json", "CARD=a100")).Json, card = json.GetProperty("devices")[1];
        Assert.Equal(("cuda:0", 108), (card.GetProperty("name").GetString(), card.GetProperty("computeUnits").GetInt32()));
        Assert.Equal("cuda:0", json.GetProperty("auto").GetString());
    }

    [SkippableTheory]
    [InlineData($"{Predict} --device cuda", 1, "error"), InlineData("selftest", 1, "error"), InlineData("devices", 0, "warning")]
    public void A_driver_that_does_not_start_is_quoted(string command, int status, string kind)
    {
        Outcome outcome = OnDouble(command, BrokenDriver);
        Assert.Equal(status, outcome.Status);
        Assert.Matches($"^{kind}: .*{Mismatch}", outcome.Error);
    }

    [SkippableFact]
    public void A_driver_without_a_card_is_no_card() =>
        Assert.StartsWith("error: There is no cuda device", OnDouble($"{Predict} --device cuda", "FAIL=cuInit:100").Error);

    [SkippableFact]
    public void A_lost_card_fails_the_command_and_leaves_no_file()
    {
        Outcome outcome = OnDouble($"{Predict} --device cuda -o out.csv", "LOSE=cuLaunchKernel:2", "LOSS_FAILS_BINDING=1");
        Assert.Equal(1, outcome.Status);
        Assert.Matches("^error: cuda:0 .* timed out", outcome.Error);
        Assert.False(File.Exists(tool["out.csv"]));
        Assert.Equal((0, 0, 0), Ledger.Held);
    }

    /// <summary>These jobs take the host many seconds, and no single batch of them would repay a card.</summary>
    [SkippableTheory]
    [InlineData("predict large.json --grid x=0:1:1000,y=2:5:1000")]
    [InlineData($"sweep large.csv --grid x=1:100:100,y=1:100:100 {Gaussian} --tau2 1")]
    public void Auto_opens_the_card_before_the_first_row_of_a_long_job(string command)
    {
        FitLarge();
        Outcome outcome = OnDouble($"{command} --threads 1", "CARD=a100", "EXIT=cuCtxCreate_v2");
        Assert.Equal(Exited, outcome.Status);
        Assert.InRange(outcome.Output.Count(letter => letter == '\n'), 0, 1);
    }

    [SkippableFact]
    public void Auto_opens_the_card_for_a_large_fit_and_asks_no_driver_for_a_small_one()
    {
        tool.WriteRuns("large.csv", points: 2000, replications: 2);
        Assert.Equal(Exited, OnDouble($"fit large.csv -o large.json {Gaussian} --threads 1", "EXIT=cuCtxCreate_v2").Status);
        Succeeded(OnDouble($"fit runs.csv -o model.json {Gaussian} --threads 1", "EXIT=cuInit"));
    }

    [SkippableFact]
    public void Auto_warns_of_a_driver_that_does_not_start_and_the_host_does_the_job()
    {
        FitLarge();
        const string Job = "predict large.json --grid x=0:1:500,y=2:5:500 -o out.npy --threads 1";
        Assert.Matches($"^warning: .*{Mismatch}.* The host does the work", Succeeded(OnDouble(Job, BrokenDriver)).Error);
    }

    public void Dispose() => tool.Dispose();

    private static void AssertClose(Outcome expected, Outcome actual, double tolerance, params string[] columns)
    {
        foreach (string column in columns)
            Assert.Equal(expected.Column(column), actual.Column(column), (a, b) => Math.Abs(a - b) <= tolerance * Math.Abs(a));
    }

    private void FitLarge()
    {
        tool.WriteRuns("large.csv", points: 700, replications: 2);
        tool.Run($"fit @large.csv -o @large.json {Fixed}");
    }

    private Outcome OnHost(string command)
    {
        IEnumerable<string> words = command.Split(' ').Select(word => word is "runs.csv" or "model.json" ? $"@{word}" : word);
        return tool.Run($"{string.Join(' ', words)} --device cpu");
    }

    private Outcome OnCard(string command)
    {
        if (!CudaDouble.GivesWayToCard)
        {
            Outcome outcome = Sound(OnDouble($"{command} --device cuda"));
            Assert.NotEmpty(Ledger.Kernels);
            return outcome;
        }
        Skip.IfNot(ComputeDevice.List().Any(device => device.Name == "cuda:0"), "This test needs a CUDA card, or Linux.");
        return Succeeded(Tool.Await(Start($"{command} --device cuda")));
    }

    private Outcome OnDouble(string command, params string[] settings)
    {
        ProcessStartInfo start = CudaDouble.Attach(Start(command), ["REPORT=ledger.json", .. settings]);
        start.Environment["CUDA_VISIBLE_DEVICES"] = "0";
        return Tool.Await(start);
    }

    private ProcessStartInfo Start(string command) =>
        tool.Child(Tool.Program, command.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    private static Outcome Succeeded(Outcome outcome)
    {
        Assert.True(outcome.Status == 0, $"status {outcome.Status}\n{outcome.Error}");
        return outcome;
    }

    /// <summary>The command has succeeded, broken no rule and left nothing on the card.</summary>
    private Outcome Sound(Outcome outcome)
    {
        Succeeded(outcome);
        Assert.Empty(Ledger.Violations);
        Assert.Equal((0, 0, 0), Ledger.Held);
        return outcome;
    }
}
