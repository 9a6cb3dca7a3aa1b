using System.Text;

namespace SkGpu.Tables.Tests;

public class ColumnTests : Scratch
{
    private static readonly RunTableOptions Summaries = new()
    {
        Responses = ["wait"],
        Variance = "variance",
        Replications = "runs"
    };

    [Fact]
    public void Summaries_give_the_clean_data_and_are_not_taken_for_replications()
    {
        AssertClean(RunTable.Read(Fixture("summaries.csv"), Summaries).Data);
        AssertClean(RunTable.Read(Fixture("summaries.csv"), Summaries with { Responses = null }).Data);
        Refused(() => RunTable.Read(Fixture("summaries.csv")), "--variance");
        Assert.Equal("1:2×1 2:3×4", Show(Read("x,wait,variance,runs\n1,2,NA,1\n2,3,0.5,4\n", Summaries).Data));
        Refused(() => Read("x,wait,variance,runs\n1,2,1,2\n2,3,-0.5,4\n", Summaries), "line 3, column 'variance'", "negative");
        Refused(() => Read("x,wait,variance,runs\n1,2,1,2.5\n2,3,1,4\n", Summaries), "line 2, column 'runs'", "whole");
        Refused(() => Read("x,y\n1,2\n", new() { Variance = "y" }), "--replications");

        Observations means = Read("x,y,se\n1,2,0.5\n2,3,0.25\n", new() { StandardError = "se" }).Data;
        Assert.True(means.HasStandardErrors);
        Assert.Equal(0.25, means.Summary(0).SampleVariance);
    }

    [Theory]
    [InlineData("x,mean_wait,sd_wait,n")]
    [InlineData("x,z,avg_wait,half_width")]
    [InlineData("x,n,mean,stdev")]
    [InlineData("x,z,WaitMean,WaitStdDev")]
    [InlineData("x,z,wait,wait_se")]
    [InlineData("x,wait.mean,wait.var,wait.max")]
    public void The_last_column_of_a_summary_is_not_taken_for_the_response(string header) =>
        Refused(() => Read(header + "\n1,2,3,4\n2,3,4,6\n"), "summaries", "--std-dev");

    [Theory]
    [InlineData("x,z,n,wait")]
    [InlineData("n,service_mean,service_sd,wait")]
    [InlineData("n,service_mean,service_sd,max_wait")]
    [InlineData("n,x,service_sd,mean_wait")]
    [InlineData("n,x,half_width,stress")]
    [InlineData("n,x,z,wait_sd")]
    public void Inputs_with_the_names_of_statistics_are_still_inputs(string header)
    {
        RunTableResult result = Read(header + "\n1,2,3,4\n2,3,4,6\n");
        Assert.Equal(header.Split(',')[..3], result.Data.InputNames);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void A_standard_deviation_is_squared()
    {
        var options = new RunTableOptions { StandardDeviation = "sd", Replications = "n" };
        Assert.Equal(new PointSummary(2, 9, 5), Read("x,y,sd,n\n1,2,3,5\n2,3,NA,1\n", options).Data.Summary(0));
        Refused(() => Read("x,y,sd,n\n1,2,-3,5\n2,3,1,2\n", options), "standard deviation", "negative");
        Refused(() => Read("x,y\n1,2\n", options with { Variance = "y" }), "either");
        Refused(() => Read("x,y\n1,2\n", options with { Replications = null }), "--replications");
    }

    [Fact]
    public void Counters_seeds_and_constants_are_left_out_and_named()
    {
        RunTableResult result =
            Read("Run No.,seed_rate,index,fixed,fast,y,rng_seed\n1,1,1.5,7,true,2,881\n2,2,1.25,7,FALSE,3,17\n");
        Assert.Equal(["seed_rate", "index", "fast"], result.Data.InputNames);
        Assert.Equal("1,1.5,1:2×1 2,1.25,0:3×1", Show(result.Data));
        Assert.Contains("Left out as run counters or seeds: 'Run No.', 'rng_seed'.", result.Notes);
        Assert.Contains("Left out as constant: 'fixed'.", result.Notes);
    }

    [Fact]
    public void A_column_that_varies_only_at_the_end_of_a_long_file_is_an_input()
    {
        var text = new StringBuilder("late,policy,x,y\n");
        for (int row = 0; row < 70_000; row++)
            text.Append("5,a,").Append(row % 2).Append(",1\r\n");
        RunTableResult result = Read(text + "6,b,0,2\n");
        Assert.Equal("5,0:1×35000 5,1:1×35000 6,0:2×1", Show(result.Data));
        Assert.Contains("'policy'", Assert.Single(result.Warnings));
        Refused(() => Read(text + "5,a,zero,2\n"), "line 70002, column 'x'");
    }

    [Fact]
    public void Rows_without_a_response_are_counted_for_each_response()
    {
        RunTableResult result = Read("x,a,b\n1,2,3\n1,,5\n2,NA,6\n2,7,8\n", new() { Responses = ["b", "a"] });
        Assert.Equal(["1:4×2 2:7×2", "1:2×1 2:7×1"], result.Responses.Select(Show));
        Assert.Matches("2 rows with no value of 'a'.*line 3", Assert.Single(result.Warnings));
    }

    [Theory]
    [InlineData("1:2×1 2:3×1", "Policy=FIFO")]
    [InlineData("1:5×2 2:5×1", "policy!=FIFO")]
    [InlineData("1:3×2 2:4×2", "policy=FIFO", "policy=LIFO")]
    [InlineData("1:4×1 2:4×2", "y!=2.0", "policy!=EDF")]
    public void Where_selects_rows_before_inputs_are_chosen(string expected, params string[] where)
    {
        RunTableResult result = Read("policy,x,y\nFIFO,1,2\nFIFO,2,3\nLIFO,1,4\nLIFO,2,5\nEDF,1,6\n", new() { Where = where });
        Assert.Equal(expected, Show(result.Data));
        Assert.Equal(["x"], Read("z,x,y\n1,1,2\n1,2,3\n2,1,4\n", new() { Where = ["z=1"] }).Data.InputNames);
    }

    [Fact]
    public void A_varying_text_column_is_reported_and_a_bad_condition_refused()
    {
        const string Text = "policy,x,y\nFIFO,1,2\nLIFO,2,3\n";
        Assert.Contains("--where 'policy=FIFO'", Assert.Single(Read(Text).Warnings));
        Refused(() => Read(Text, new() { Where = ["policy=fifo"] }), "no row", "policy=FIFO");
        Refused(() => Read(Text, new() { Where = ["policy"] }), "COL=VALUE");
        Refused(() => Read(Text, new() { Where = ["rule=1"] }), "no column 'rule'", "'policy'");
        Assert.Equal(["FIFO", "LIFO"], Read(Text, new() { Inputs = ["policy"] }).Data.InputKinds[0].Levels);
        Refused(() => Read("day,y\n2024-03-01,2\n2024-03-02,3\n", new() { Inputs = ["day"] }), "line 2, column 'day'");
        Refused(() => Read(Text, new() { Inputs = ["x", "y"], Responses = ["y"] }), "twice");
        Assert.Equal("1:2×1 3:4×1", Show(Read("x,y\n1,2\n2,nan\n3,4\n", new() { Where = ["y!=NaN"] }).Data));
    }

    [Theory]
    [InlineData("x,Rep 1,Rep 2,Mean\n1,2,4,3\n2,5,,5\n", null, "y")]
    [InlineData("x,1,2\n1,2,4\n2,5\n3,,\n", null, "y")]
    [InlineData("x,wait_rep1,wait_rep2\n1,2,4\n2,5,\n", null, "wait")]
    [InlineData("x,wait_1,wait_2\n1,2,4\n2,5,\n", "wait", "wait")]
    public void Numbered_columns_are_replications(string text, string? asked, string response)
    {
        Observations data = Read(text, new() { Responses = asked is null ? null : [asked] }).Data;
        Assert.Equal((response, "1:3×2 2:5×1"), (data.ResponseName, Show(data)));
    }

    [Fact]
    public void Numbered_columns_of_unknown_meaning_need_an_option()
    {
        Refused(() => Read("x,y1,y2\n1,2,4\n2,5,6\n"), "--response 'y'");
        Refused(() => Read("Rep 1,Rep 2,x\n1.5,2.5,4\n2.5,5.5,6\n"), "--response 'Rep'");
        Assert.Equal("1:2×1 3:4×1", Show(Read("x,y,seed1,seed2\n1,2,71,72\n3,4,73,74\n").Data));
        Assert.Equal(["V1", "V2"], Read("V1,V2,V3\n1,2,4\n2,5,6\n").Data.InputNames);
    }

    [Fact]
    public void Common_random_numbers_come_from_a_column_or_from_numbered_columns()
    {
        Assert.True(RunTable.Read(Fixture("mesa-batch.csv"), new() { CommonRandomNumbers = "iteration" })
            .Data.HasCommonRandomNumbers);
        Observations wide = RunTable.Read(Fixture("one-column-per-replication.csv"), new() { CommonRandomNumbers = "rep" }).Data;
        Assert.True(wide.HasCommonRandomNumbers);
        AssertClean(wide);
        Refused(() => Read("s,x,y\n1,1,2\n1.0,1,3\n1,2,4\n", new() { CommonRandomNumbers = "s" }), "data.csv", "twice");
    }

    [Fact]
    public void A_last_column_of_truth_values_is_pointed_out()
    {
        Assert.Contains("'failed'", Assert.Single(Read("x,z,failed\n1,2,true\n3,4,false\n").Warnings));
    }

    [Fact]
    public void A_column_that_varies_only_where_the_response_is_missing_is_constant()
    {
        RunTableResult result = Read("fixed,x,y\n-,-,-\n7,1,2\n7,2,3\n8,2,\n");
        Assert.Equal("1:2×1 2:3×1", Show(result.Data));
        Assert.Contains("Left out as constant: 'fixed'.", result.Notes);
        Refused(() => Read("cap,x,y\n7,1,2\n7,2,3\nNone,2,4\n"), "line 4, column 'cap'");
    }

    [Fact]
    public void Totals_and_an_empty_last_column_are_not_passed_over()
    {
        const string Totalled = "run,x,y\n1,1,2\n2,2,3\nTotal,3,5\n";
        Refused(() => Read(Totalled), "line 4", "--where 'run!=Total'");
        Assert.Equal("1:2×1 2:3×1", Show(Read(Totalled, new() { Where = ["run!=Total"] }).Data));
        Assert.Equal(2, Read("rule,x,y\naverage,1,2\naverage,2,3\n").Data.Count);
        Refused(() => Read("x,z,y\n1,2,\n3,4,\n"), "'y'", "no values");
        Assert.Equal("y", Read("x,y,notes\n1,2,\n3,4,\n").Data.ResponseName);
    }

    [Fact]
    public void Several_files_are_matched_by_name()
    {
        string a = Save("x,z,y\n1,1,2\n2,1,3\n", "a.csv"), b = Save("Y;Z;X\n4,5;2;1\n", "b.csv");
        Assert.Equal("1,1:2×1 1,2:4.5×1 2,1:3×1", Show(RunTable.Read([a, b]).Data));
        Refused(() => RunTable.Read([a, Save("z,y\n1,2\n", "c.csv")]), "c.csv", "no column 'x'");
        Refused(() => RunTable.Read([a, Path.Combine(Folder, ".", "a.csv")]), "twice");
        Refused(() => RunTable.Read(At("absent.csv")), "absent.csv", "no such file");
        Refused(() => RunTable.Read(Directory.CreateDirectory(At("empty")).FullName), "folder has no file");
        Assert.ThrowsAny<OperationCanceledException>(() => RunTable.Read(a, null, new CancellationToken(canceled: true)));
    }
}
