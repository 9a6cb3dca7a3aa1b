namespace SkGpu.Tables.Tests;

/// <summary>Tables in the layouts of simulation tools, with made-up values.</summary>
public class CaseTests : Scratch
{
    [Theory]
    [InlineData("cases/mesa-count-outputs.csv", null, "Recovered ~ spread: 5 × 10", 1.54)]
    [InlineData("cases/mesa-count-outputs.csv", "Ill", "Ill ~ spread: 5 × 10", 0.34)]
    [InlineData("cases/eval-id.dat", "response_fn_1", "response_fn_1 ~ x1, x2: 25 × 1", 2.067496)]
    [InlineData("cases/trial-table.csv", null, "loss ~ rate, depth: 25 × 1", 2.067496)]
    [InlineData("cases/mesa-agent-rows.csv", "Gini", "Gini ~ tax: 5 × 3", 4.665917)]
    [InlineData("cases/hash-counters.csv", null, "profit ~ price: 8 × 5", 14.70882)]
    [InlineData("cases/row-id-last.csv", null, "adopters ~ a, b: 40 × 1", 65.91455)]
    [InlineData("cases/scenario-mean-rows.dat", null, "wait ~ servers: 5 × 3", 13.58708)]
    [InlineData("cases/every-step-uneven-stop.csv", null, "burned ~ density: 5 × 3", 30.29929)]
    [InlineData("cases/unit-suffix.csv", null, "delay ~ interval (ms), hosts: 12 × 2", 44.88389)]
    [InlineData("cases/list-reporter.csv", null, "clustering ~ density: 5 × 3", 0.3003923)]
    [InlineData("cases/no-header.txt", null, "y ~ x1, x2: 25 × 1", 2.079196)]
    [InlineData("cases/doe-units-row-with-blanks.csv", null, "Yield ~ A:Temp, B:Time: 9 × 2", 71.98022)]
    [InlineData("cases/long-format.csv", null, "received:count ~ hosts: 5 × 3", 1371.4)]
    [InlineData("cases/behaviorspace-spreadsheet.csv", null, "burned ~ density: 3 × 2", 121 / 6.0)]
    [InlineData("cases/reporter-named-mean.csv", "mean [energy] of sheep", "mean [energy] of sheep ~ density: 5 × 4", 29.85341)]
    [InlineData("cases/pandas-index.parquet", null, "y ~ x: 9 × 4", 0.4898161)]
    [InlineData("cases/partitioned", null, "wait ~ servers, load: 20 × 3", 2.613842)]
    [InlineData("cases/stray-format.xlsx", null, "y ~ x: 9 × 4", 0.4898161)]
    [InlineData("cases/durations.xlsx", null, "wait (s) ~ load, servers: 15 × 3", 190.3333)]
    [InlineData("cases/merged-cells.xlsx", null, "wait ~ load, servers: 15 × 3", 3.105556)]
    [InlineData("cases/settings-sheet-first.xlsx", null, "y ~ x: 9 × 4", 0.4898161)]
    [InlineData("cases/hidden-rows.xlsx", null, "y ~ x: 9 × 4", 0.4898161)]
    [InlineData("tools/mesa-steps-and-agents.csv", "Gini", "Gini ~ n, tax: 6 × 3", 0.5183161)]
    [InlineData("tools/behaviorspace-all-run-data.csv", null, "count sheep ~ wolves, regrowth: 6 × 2", 105.16667)]
    [InlineData("tools/gama-batch.csv", null, "self.nb_preys ~ prey_max_transfer, prey_energy_reproduce: 9 × 4", 134.11111)]
    [InlineData("tools/simopt-data-farming.csv", "profit", "profit ~ purchase_price, sales_price, order_quantity: 17 × 3",
        1.249814)]
    [InlineData("tools/dakota-sampling.dat", "stress", "stress ~ w, t, load: 40 × 1", 52638.555)]
    [InlineData("tools/omnetpp-scavetool.csv", "channelUtilization:last",
        "channelUtilization:last ~ iaMean (ms), numHosts: 6 × 2",
        0.1487162)]
    [InlineData("tools/nlrx-every-tick.csv", null, "count wolves ~ initial-number-sheep, initial-number-wolves: 8 × 2", 106.9375)]
    public void A_tools_table_gives_its_runs_without_a_warning(string file, string? response, string shape, double mean)
    {
        RunTableResult result = RunTable.Read(Fixture(file), new() { Responses = response is null ? null : [response] });
        AssertRuns(result.Data, shape, mean);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData("cases/netlogo-stats.csv", "10", "(mean) burned ~ density: 8 × 10", 89.64113, 2.2077)]
    [InlineData("tools/behaviorspace-statistics.csv", "8", "(mean) count sheep ~ wolves, regrowth: 6 × 8", 106.90283, 5.1277)]
    [InlineData("tools/pandas-groupby.csv", "wait_count", "wait_mean ~ load, servers: 9 × 6", 1.34589, 0.04533)]
    public void Summaries_need_only_their_count(string file, string count, string shape, double mean, double firstDeviation)
    {
        RunTableResult result = RunTable.Read(Fixture(file), new() { Replications = count });
        AssertRuns(result.Data, shape, mean);
        Assert.Equal(firstDeviation * firstDeviation, result.Data.Summary(0).SampleVariance, 1e-12);
        Assert.Empty(result.Warnings);
        Refused(() => RunTable.Read(Fixture(file)), "look like summaries", "--std-dev", "--replications");
    }

    [Theory]
    [InlineData("mesa-agent-rows.csv", "90 rows make 15 runs")]
    [InlineData("every-step-uneven-stop.csv", "90 rows make 15 runs")]
    [InlineData("scenario-mean-rows.dat", "Left out 5 rows with means")]
    [InlineData("long-format.csv", "60 rows hold one value each, and make 15 rows")]
    [InlineData("hidden-rows.xlsx", "8 hidden rows")]
    [InlineData("settings-sheet-first.xlsx", "sheet 'Runs' is read, and not 'Settings'")]
    public void What_is_done_to_rows_is_told_after_the_choice_of_columns(string file, string note)
    {
        IReadOnlyList<string> notes = Case(file).Notes;
        Assert.StartsWith("The response is", notes[0]);
        Assert.StartsWith("The inputs are", notes[1]);
        Assert.Contains(notes, told => told.Contains(note));
    }

    [Fact]
    public void Runs_keep_their_own_values()
    {
        Assert.Equal(49.8, Case("every-step-uneven-stop.csv").Data.Summary(4).Mean, 0.05);
        Observations scenarios = Case("scenario-mean-rows.dat").Data;
        Assert.Equal(2.10, Math.Sqrt(Enumerable.Range(0, 5).Average(point => scenarios.Summary(point).SampleVariance)), 0.005);
        Assert.Equal(15, Case("mesa-agent-rows.csv", new() { Responses = ["Gini"], Inputs = ["tax"] }).Data.Replications);
        Assert.Equal([10, 5], Case("unit-suffix.csv").Data.Inputs(0).ToArray());
        Assert.Equal(2, Case("long-format.csv", new() { Responses = ["delay:mean", "received:count"] }).Responses.Count);
    }

    [Fact]
    public void Copies_of_a_run_count_once()
    {
        RunTableResult seeded = Case("same-seed-copies.csv");
        AssertRuns(seeded.Data, "y ~ x: 15 × 1", 10.01488);
        Assert.Matches("60 rows as copies.*share a seed.*line 17", Assert.Single(seeded.Warnings));
        Assert.Equal(75, Case("same-seed-copies.csv", new() { Reduce = Reduction.None }).Data.Replications);

        RunTableResult paired = Case("crn-repeated-point.csv", new() { Inputs = ["demand"], CommonRandomNumbers = "stream" });
        AssertRuns(paired.Data, "cost ~ demand: 6 × 3", 103.3752);
        Assert.True(paired.Data.HasCommonRandomNumbers);
        Assert.Contains("6 rows as copies", Assert.Single(paired.Warnings));
    }

    [Fact]
    public void A_failed_run_is_left_out_and_its_other_output_is_no_input()
    {
        RunTableResult result = Case("nan-run.csv", new() { Responses = ["served"] });
        Assert.Equal(("rate", 17), (Assert.Single(result.Data.InputNames), result.Data.Replications));
        Assert.Matches("1 row with no value of 'served'.*line 3", Assert.Single(result.Warnings));

        RunTableResult trials = RunTable.Read(Fixture("tools/optuna-trials.csv"));
        AssertRuns(trials.Data, "value ~ params_reorder, params_servers: 29 × 1", 0.9777398);
        Assert.Contains("line 9", Assert.Single(trials.Warnings));
    }

    [Fact]
    public void Inputs_and_outputs_are_joined_in_either_order()
    {
        string inputs = Fixture("cases/split-inputs.csv"), outputs = Fixture("cases/split-outputs.csv");
        AssertRuns(RunTable.Read([inputs, outputs]).Data, "cost ~ a, b: 25 × 1", 2.067496);
        Assert.Equal(Show(RunTable.Read([inputs, outputs]).Data), Show(RunTable.Read([outputs, inputs]).Data));
    }

    [Fact]
    public void The_files_of_a_partitioned_folder_keep_its_keys()
    {
        string[] files = Directory.GetFiles(Fixture("cases/partitioned"), "*.parquet", SearchOption.AllDirectories);
        AssertRuns(RunTable.Read(files).Data, "wait ~ servers, load: 20 × 3", 2.613842);
        string[] lines = Sum(Points(Fixture("cases/partitioned"), "servers"), batchRows: 7).TrimEnd().Split('\n');
        Assert.Equal(("servers,load,wait,sum", 61), (lines[0], lines.Length));
        Assert.Equal(Enumerable.Range(0, 60).Select(row => $"{row / 15 + 1}"), lines.Skip(1).Select(line => line.Split(',')[^1]));
    }

    [Fact]
    public void A_single_precision_number_is_its_shortest_decimal()
    {
        Observations data = Case("float32.parquet", new() { Where = ["x!=0.1"] }).Data;
        Assert.Equal((32, 0.2), (data.Replications, data.Inputs(0)[0]));
        Assert.Equal("0.1:2.3×1 0.7:1×1", Show(RunTable.Read(Save(Npy("<f4", "(2, 2)", [0.1f, 2.3f, 0.7f, 1f]))).Data));
    }

    [Theory]
    [InlineData("time.parquet", "x,time,sum\n0.2,01:02:03,0.2\n0.3,,0.3\n")]
    [InlineData("duration.parquet", "x,dur,sum\n0.2,90 s,0.2\n0.3,0 s,0.3\n")]
    [InlineData("utc.parquet", "x,tsus,sum\n0.2,2023-11-14T22:13:20.123456Z,0.2\n0.3,1970-01-01T00:00:00Z,0.3\n")]
    public void Times_among_points_keep_their_values(string file, string result) =>
        Assert.Equal(result, Sum(Points(Fixture("cases/" + file), "x")));

    [Fact]
    public void Constant_columns_are_no_bomb()
    {
        using PointSource source = Points(Fixture("cases/constant-columns.parquet"), "x");
        var batch = new RowBatch(source, 0);
        long rows = 0;
        while (source.Read(batch, 1 << 14, threads: 1))
            rows += batch.Count;
        Assert.Equal(1_100_000, rows);
    }

    [Fact]
    public void A_nul_or_a_row_of_totals_is_named_with_its_line()
    {
        Refused(() => Case("nul-in-text.csv"), "line 2", "NUL");
        Refused(() => Sum(Points(Fixture("cases/points-total-row.csv"), "x")), "line 4", "'Total'", "sums up");
        Refused(() => Case("settings-sheet-first.xlsx", new() { Responses = ["horizon"] }), "sheet 'Runs'", "--sheet");
    }

    private static RunTableResult Case(string file, RunTableOptions options = null) =>
        RunTable.Read(Fixture("cases/" + file), options);

    private static void AssertRuns(Observations data, string shape, double mean)
    {
        PointSummary[] points = [.. Enumerable.Range(0, data.Count).Select(data.Summary)];
        int replications = Assert.Single(points.Select(point => point.Replications).Distinct());
        Assert.Equal(shape, $"{data.ResponseName} ~ {string.Join(", ", data.InputNames)}: {data.Count} × {replications}");
        Assert.Equal(mean, points.Average(point => point.Mean), 1e-6 * mean);
    }
}
