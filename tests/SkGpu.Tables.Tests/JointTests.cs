using System.Globalization;

namespace SkGpu.Tables.Tests;

/// <summary>Tables whose responses are read together.</summary>
public sealed class JointTests : Scratch
{
    private static readonly RunTableOptions Joint = new() { Responses = ["a", "b"], Inputs = ["x"], Joint = true };

    [Theory]
    [InlineData(""), InlineData("NA"), InlineData("NaN"), InlineData("nan"), InlineData("null")]
    public void A_run_that_lacks_one_response_is_kept_for_the_other(string gap)
    {
        RunTableResult table = Read($"x,a,b\n1,2,3\n1,4,{gap}\n2,{gap},5\n3,{gap},{gap}\n2,6,7\n", Joint);
        Assert.Equal("1:2,3 1:4,NaN 2:6,7 2:NaN,5", Runs(table));
        Assert.Equal(["1:3×2 2:6×1", "1:3×1 2:6×2"], table.Joint.Responses.Select(Show));
        Assert.Contains("Of 4 runs, 'a' is in 3, 'b' is in 3; every response is in 2 runs.", table.Notes);
        Assert.Matches("^Left out 1 row with no value of any response; .* line 5", Assert.Single(table.Warnings));
    }

    [Fact]
    public void Without_the_option_a_gap_is_a_warning_and_a_lone_NaN_an_error()
    {
        RunTableResult table = Read("x,a,b\n1,2,3\n2,4,\n", Joint with { Joint = false });
        Assert.Null(table.Joint);
        Assert.StartsWith("Left out 1 row with no value of 'b'", Assert.Single(table.Warnings));
        Refused(() => Read("x,a,b\n1,2,3\n2,4,NaN\n", Joint with { Joint = false }), "line 3", "--where");
    }

    [Fact]
    public void What_cannot_be_joint_is_refused()
    {
        Refused(() => Read("x,a,b\n1,2,3\n", Joint with { Responses = ["a"] }), "two or more responses");
        Refused(() => Read("x,a,b\n1,2,3\n", Joint with { Responses = null }), "two or more responses", "'x', 'a', 'b'");
        Refused(() => Read("x,a,b\n1,2,\n2,3,NA\n", Joint), "'b' has no values");
        Refused(() => Read("x,a,b\n1,2,3\n2,3,inf\n", Joint), "line 3", "'b'");
        Refused(() => Read("x,a,b\n1,2,3\n,3,\n", Joint), "line 3", "'x'");
        Refused(() => Read("x,a,c\n1,2,3\n", Joint), "no column 'b'");
    }

    [Fact]
    public void Replication_columns_are_paired_by_their_numbers()
    {
        RunTableResult table = Read("x,a_rep1,a_rep2,b_rep2,b_rep1\n1,1,2,3,4\n2,5,,7,\n", Joint);
        Assert.Equal("1:1.5,3.5×2 2:5,NaN 2:NaN,7", Runs(table));
        Assert.Equal(-0.5, table.Joint.Rows[0].Product(0, 1));
    }

    [Fact]
    public void A_row_for_each_measure_makes_runs_that_may_lack_one() => Assert.Equal("1:2,3 1:4,NaN 2:6,7",
        Runs(Read("x,run,variable,value\n1,1,a,2\n1,1,b,3\n1,2,a,4\n2,1,a,6\n2,1,b,7\n", Joint)));

    [Fact]
    public void Summaries_are_of_the_same_runs_where_their_counts_agree()
    {
        RunTableResult table = Read("x,a,va,na,b,vb,nb\n1,2,1,5,3,1,5\n2,4,1,8,5,1,2\n3,6,1,4,,,\n",
            Joint with { Variance = "va,vb", Replications = "na,nb" });
        Assert.Equal("1:2,3×5 2:4,NaN×8 2:NaN,5×2 3:6,NaN×4", Runs(table));
        Assert.Contains(table.Notes, note => note.StartsWith("In 1 row the responses have different", StringComparison.Ordinal));
        Assert.Equal("1:2,3 2:4,NaN", Runs(Read("x,a,sa,b,sb\n1,2,1,3,1\n2,4,1,,\n", Joint with { StandardError = "sa,sb" })));
    }

    [Theory]
    [InlineData("x,a,b\n1,2,3\n", "x,a\n1,4\n2,5\n", "1:2,3 1:4,NaN 2:5,NaN")]
    [InlineData("x,a\n1,2\n2,3\n", "x,b\n1,4\n1,5\n2,6\n", "1:2,NaN 1:NaN,4.5×2 2:3,NaN 2:NaN,6")]
    [InlineData("run,x,a\n1,1,2\n2,1,4\n3,2,5\n", "run,b\n2,9\n", "1:2,NaN 1:4,9 2:5,NaN")]
    [InlineData("x,run,a\n1,1,2\n1,2,4\n2,1,5\n", "x,run,b\n1,2,9\n", "1:2,NaN 1:4,9 2:5,NaN")]
    public void Files_with_different_responses_lose_no_run_and_copy_none(string first, string second, string runs)
    {
        string[] paths = [Save(first, "one.csv"), Save(second, "two.csv")];
        Assert.Equal(runs, Runs(RunTable.Read(paths, Joint)));
        Assert.Equal(runs, Runs(RunTable.Read([paths[1], paths[0]], Joint)));
    }

    private static string Runs(RunTableResult table) => string.Join(' ', table.Joint.Rows.Select(row =>
        $"{Listed(row.Inputs)}:{Listed(row.Values)}{(row.Replications > 1 ? $"×{row.Replications}" : "")}")
        .Order(StringComparer.Ordinal));

    private static string Listed(double[] values) =>
        string.Join(',', values.Select(value => value.ToString(CultureInfo.InvariantCulture)));
}
