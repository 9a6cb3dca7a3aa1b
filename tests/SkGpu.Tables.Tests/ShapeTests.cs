namespace SkGpu.Tables.Tests;

/// <summary>Tables that do not start with one row for each run.</summary>
public class ShapeTests : Scratch
{
    // Two settings of two runs. Each run has three steps of two agents; gini belongs to the model, and wealth to an agent.
    private static readonly (int Run, int Rep, int X, int Step, int Agent)[] Rows =
        [.. Enumerable.Range(0, 24).Select(i => (i / 6, i / 6 % 2, i / 12 + 1, i / 2 % 3, i % 2))];

    [Theory]
    [InlineData(null, "1:7×2 2:27×2", "1:7.5×2 2:27.5×2")]
    [InlineData(Reduction.Mean, "1:6×2 2:26×2", "1:6.5×2 2:26.5×2")]
    [InlineData(Reduction.Sum, "1:18×2 2:78×2", "1:39×2 2:159×2")]
    [InlineData(Reduction.Max, "1:7×2 2:27×2", "1:8×2 2:28×2")]
    [InlineData(Reduction.None, "1:6×12 2:26×12", "1:6.5×12 2:26.5×12")]
    public void Steps_and_agents_collapse_as_asked_in_any_order_of_rows(Reduction? reduction, string gini, string wealth)
    {
        foreach (bool hasRunId in new[] { true, false })
        {
            for (int seed = 0; seed < 3; seed++)
            {
                var random = new Random(seed);
                string rows = string.Concat(Rows.OrderBy(_ => seed == 0 ? 0 : random.Next()).Select(row =>
                    $"{(hasRunId ? row.Run : row.Rep)},{row.Step},{row.X},{10 * row.Run + row.Step},{row.Agent}," +
                    $"{10 * row.Run + row.Step + row.Agent}\n"));
                RunTableResult result = Read($"{(hasRunId ? "RunId" : "rep")},Step,x,gini,AgentID,wealth\n{rows}",
                    new() { Responses = ["gini", "wealth"], Reduce = reduction });
                Assert.Equal([gini, wealth], result.Responses.Select(Show));
            }
        }
    }

    [Theory]
    [InlineData("run,x,time,y\n1,5,0.3,1\n1,5,2.7,2\n2,5,0.9,3\n2,5,1.1,4\n3,6,0.2,5\n3,6,4,6\n", "5:3×2 6:6×1")]
    [InlineData("x,Step,y\n5,0,1\n5,1,2\n5,0,3\n5,1,0\n5,2,4\n6,0,5\n6,1,6\n", "5:3×2 6:6×1")]
    [InlineData("RunId,Step,x,y\n0,0,5,1\n0,1,5,2\n1,0,6,5\n1,1,6,6\n0,0,5,3\n0,1,5,0\n0,2,5,4\n", "5:3×2 6:6×1")]
    [InlineData("[run number],x,[step],y\n1,5,37,2\n2,5,52,4\n3,6,41,6\n", "5:3×2 6:6×1")]
    [InlineData("[run number],x,[step],y\n1,5,37,2\n2,6,41,5\n1,5,52,4\n2,6,44,7\n", "5:3×2 6:6×2")]
    [InlineData("run,x,customer_id,y\n1,5,1,1\n1,5,2,3\n2,5,3,4\n3,6,4,5\n3,6,5,7\n", "5:3×2 6:6×1")]
    [InlineData("customer_id,x,y\n1,5,2\n2,5,4\n3,6,6\n", "5:3×2 6:6×1")]
    [InlineData("rep,x,time,y\n1,5,10,1\n1,5,20,2\n2,5,10,3\n2,5,20,4\n1,6,10,5\n1,6,20,6\n",
        "5,10:2×2 5,20:3×2 6,10:5×1 6,20:6×1")]
    public void Runs_are_told_apart_by_their_number_or_by_a_clock_that_starts_anew(string text, string expected) =>
        Assert.Equal(expected, Show(Read(text).Data));

    [Fact]
    public void A_clock_may_be_an_input_a_response_or_a_condition()
    {
        const string Text = "[run number],x,[step],y\n1,5,0,1\n1,5,1,2\n2,6,0,3\n2,6,1,4\n2,6,2,5\n";
        Assert.Equal(5, Read(Text, new() { Inputs = ["x", "[step]"] }).Data.Count);
        Assert.Equal("5:1×1 6:2×1", Show(Read(Text, new() { Responses = ["[step]"] }).Data));
        RunTableResult early = Read(Text, new() { Where = ["[step]<=1"] });
        Assert.Equal("5:2×1 6:4×1", Show(early.Data));
        Assert.Contains("--where keeps 4 of 5 rows.", early.Notes);
        Assert.Contains("changes nothing", Assert.Single(Read("x,y\n1,2\n2,3\n", new() { Reduce = Reduction.Sum }).Warnings));

        string days =
            "rep,x,day,y\n" + string.Concat(Enumerable.Range(0, 40).Select(i => $"{i / 10 % 2},{i / 20},{i % 10},{i}\n"));
        Refused(() => Read(days), "'day' may count the steps", "--reduce last", "--reduce none");
        Assert.Equal("0:14×2 1:34×2", Show(Read(days, new() { Reduce = Reduction.Last }).Data));
        Assert.Equal(["x", "day"], Read(days, new() { Reduce = Reduction.None }).Data.InputNames);
    }

    [Fact]
    public void A_damaged_cell_does_not_turn_a_factor_into_an_output()
    {
        string text = File.ReadAllText(Fixture("cases/mesa-agent-rows.csv"));
        string With(string cell) => text.Replace("0,0,50,0.1,1.0012,1,", $"0,0,50,{cell},1.0012,1,");
        Assert.Equal(Show(Read(text).Data), Show(Read(With("")).Data));
        Refused(() => Read(With("#DIV/0!")), "column 'tax'", "'#DIV/0!'");
    }

    [Fact]
    public void A_long_table_of_steps_is_collapsed_to_its_end()
    {
        string rows = string.Concat(
            Enumerable.Range(0, 200_000).Select(i => $"{i / 1000},{i / 100_000},{i % 1000},{i % 1000 + i / 100_000}\n"));
        Assert.Equal("0:999×100 1:1000×100", Show(Read("RunId,x,Step,y\n" + rows).Data));
    }

    [Theory]
    [InlineData("seed,x,y\n1,5,0\n1,5,1\n1,5,1\n1,6,1\n1,6,1\n", 5)]
    [InlineData("seed,x,y\n,5,1.5\n,5,1.5\n,6,2.5\n", 3)]
    [InlineData("seed,x,y\n1,5,1.5\n2,5,1.5\n1,6,2.5\n", 3)]
    [InlineData("seed,policy,x,y\n1,a,5,1.5\n1,b,5,1.5\n1,a,6,2.5\n1,b,6,2.5\n", 4)]
    [InlineData("seed,x,y\n90071992547409931,5,1.5\n90071992547409932,5,1.5\n90071992547409931,6,2.5\n", 3)]
    [InlineData("seed,x,y,elapsed\n1,5,1.5,0.1\n1,5,1.5,0.2\n2,5,1.7,0.3\n1,6,2.5,0.4\n", 3)]
    [InlineData("run,x,y\n1,5,1.5\n1,5,1.5\n2,5,1.7\n2,5,1.7\n3,6,2.5\n3,6,2.5\n", 3)]
    public void Only_true_copies_are_left_out(string text, int runs) =>
        Assert.Equal(runs, Read(text, new() { Responses = ["y"] }).Data.Replications);

    [Theory]
    [InlineData("x,rep,y\n1,1,2\n1,2,4\n1,Mean,3\n1,StdDev,1.41\n2,1,5\n2,2,7\n2,Mean,6\n2,StdDev,1.41\n")]
    [InlineData("x,rep,y\n1,1,2\n1,2,4\n2,1,5\n2,2,7\n1,,3\n2,,6\n")]
    [InlineData("kind,x,y\nrun,1,2\nrun,1,4\nmean,1,3\nrun,2,5\nrun,2,7\nmean,2,6\n")]
    [InlineData("Run 3\n\nrep\t\tx\ty\t\n1\t\t1\t2\n2\t\t1\t4\n\t0\t1\t3\t9\n1\t\t2\t5\n2\t\t2\t7\n\t0\t2\t6\t9\n")]
    [InlineData("x,y\n1,2\n1,4\n2,5\n2,7\nAverage,4.5\n")]
    [InlineData("run,x,y\n1,1,2\n2,1,4\n3,2,5\n4,2,7\nAverage,1.5,4.5\n")]
    public void A_tools_own_means_are_left_out(string text) => Assert.Equal("1:3×2 2:6×2", Show(Read(text).Data));

    [Fact]
    public void A_row_that_is_no_mean_stays()
    {
        Assert.Equal("1:5×3 2:6×2", Show(Read("x,rep,y\n1,1,2\n1,2,4\n1,,9\n2,1,5\n2,2,7\n").Data));
        Assert.Equal("1:5×2 2:7×2", Show(Read("rule,x,y\nmean,1,8\nfifo,1,2\nmean,2,9\nfifo,2,5\n").Data));
    }

    [Theory]
    [InlineData("x,rep,variable,value\n1,1,wait,2\n1,2,wait,4\n2,1,wait,6\n1,1,cost,7\n1,2,cost,9\n2,1,cost,5\n")]
    [InlineData(",x,metric,unit,value\n0,1,wait,s,2\n1,1,cost,$,7\n2,1,wait,s,4\n3,1,cost,$,9\n4,2,wait,s,6\n5,2,cost,$,5\n")]
    [InlineData("run,name,value\n1,x,1\n1,wait,2\n1,cost,7\n2,x,1\n2,wait,4\n2,cost,9\n3,x,2\n3,wait,6\n3,cost,5\n")]
    public void A_long_table_gets_a_column_for_each_measure(string text)
    {
        Assert.Equal(["1:3×2 2:6×1", "1:8×2 2:5×1"], Read(text, new() { Responses = ["wait", "cost"] }).Responses.Select(Show));
        Assert.Equal("1:2×1 2:6×1", Show(Read(text, new() { Responses = ["wait"], Inputs = ["x"], Where = ["cost<8"] }).Data));
    }

    [Fact]
    public void A_long_table_stays_long_where_options_name_its_columns()
    {
        const string Text = "x,metric,value\n1,wait,2\n1,cost,7\n2,wait,6\n2,cost,5\n";
        Observations data = Read(Text, new() { Where = ["metric=wait"] }).Data;
        Assert.Equal(("value", "1:2×1 2:6×1"), (data.ResponseName, Show(data)));
    }

    [Fact]
    public void Files_are_joined_on_a_key_or_in_order_and_a_stray_key_is_refused()
    {
        string design = Save("scenario,x\nA,1\nB,2\nC,3\n", "a.csv");
        RunTableResult joined = RunTable.Read([Save("rep,scenario,y\n1,B,6\n1,A,2\n2,A,4\n", "b.csv"), design]);
        Assert.Equal("1:3×2 2:6×1", Show(joined.Data));
        Assert.Matches("1 row whose 'scenario'.*a.csv, line 4", Assert.Single(joined.Warnings));
        Refused(() => RunTable.Read([design, Save("scenario,y\nA,2\nD,4\n", "c.csv")]), "c.csv, line 3", "no row of");

        Observations matrices = RunTable.Read([Save("5\n6\n", "d.txt"), Save("1 2\n3 4\n", "e.txt")]).Data;
        Assert.Equal(("1,2:5×1 3,4:6×1", "x2", "y"), (Show(matrices), matrices.InputNames[1], matrices.ResponseName));
        Refused(() => RunTable.Read([design, Save("y\n1\n2\n", "f.csv")]), "3 rows and 2 rows");

        string[] stacked = [Save("x,cpu,y\n1,1,2\n2,1,6\n", "g.csv"), Save("x,memory,y\n1,7,4\n", "h.csv")];
        Assert.Equal("1:3×2 2:6×1", Show(RunTable.Read(stacked, new() { Responses = ["y"], Inputs = ["x"] }).Data));
    }

    [Fact]
    public void Folders_named_by_keys_give_columns_to_any_kind_of_file()
    {
        (string, string)[] parts =
            [("load=0.5,seed=1", "0,1\n1,2"), ("load=0.5,seed=2", "0,3\n1,4"), ("load=1e%2B0,seed=1", "0,5\n1,6")];
        foreach ((string folder, string rows) in parts)
            Save($"Step,y\n{rows}\n", Path.Combine(Directory.CreateDirectory(At($"runs/{folder}")).FullName, "out.csv"));
        Save("", "runs/_SUCCESS");
        Save("About", "runs/README.md");
        RunTableResult result = RunTable.Read(At("runs"));
        Assert.Equal("0.5:3×2 1:6×1", Show(result.Data));
        Assert.Contains(result.Notes, note => note.EndsWith("3 files read, and not 'README.md'.", StringComparison.Ordinal));
    }

    [Fact]
    public void Units_are_converted_in_runs_conditions_and_points()
    {
        const string Text = "gap,y\n70ms,2\n0.07 s,4\n1s,6\n0,8\n";
        Observations data = Read(Text).Data;
        Assert.Equal(("gap (ms)", "0:8×1 70:3×2 1000:6×1"), (data.InputNames[0], Show(data)));
        Assert.Equal("0:8×1 0.07:3×2 1:6×1", Show(Read(Text, new() { Inputs = ["gap (s)"] }).Data));
        Assert.Equal("0:8×1 70:3×2", Show(Read(Text, new() { Inputs = ["gap"], Where = ["gap<0.5s"] }).Data));
        Assert.Equal("1:67×1 2:90000×1", Show(Read("x,wait\n1,0:01:07\n2,1 days 01:00:00\n").Data));
        Assert.Equal("gap,sum\n2s,2000\n5,5\n", Sum(Points(Save("gap\n2s\n5\n"), "gap (ms)")));
        Refused(() => Sum(Points(Save("gap\n2kg\n"), "gap (ms)")), "line 2", "'2kg'");
        Refused(() => Read("gap,y\n1ms,2\n2ms,3\n3ms,4\n4kg,5\n"), "line 5", "'4kg'");
        Refused(() => Read("gap,y\n1ms,2\n2ms,3\n3,4\n"), "line 4", "without a unit");
        Assert.Equal(["x"], Read("at,arm,x,y\n14:03:22,1a,1,2\n14:05:10,2b,2,3\n").Data.InputNames);
    }

    [Theory]
    [InlineData("2:3×1 3:4×1", "x>1", "x<=3")]
    [InlineData("3:4×1 4:5×1", "x >= 3")]
    [InlineData("1:2×1 2:3×1", "count [a > 1]<7")]
    [InlineData("1:2×1 4:5×1", "x=1", "x=3", "x=4", "y!=4")]
    public void Where_compares_numbers(string expected, params string[] where)
    {
        const string Text = "x,count [a > 1],y\n1,5,2\n2,6,3\n3,NA,4\n4,9,5\n";
        Assert.Equal(expected, Show(Read(Text, new() { Inputs = ["x"], Where = where }).Data));
        Refused(() => Read(Text, new() { Where = ["x<two"] }), "needs a number");
    }

    [Theory]
    [InlineData("0.5,1.5\n2.5,3.5\n")]
    [InlineData("# made by a script\n0,5;1,5\n2,5;3,5\n")]
    [InlineData(",0,1\n0,0.5,1.5\n1,2.5,3.5\n")]
    [InlineData("0,1\n0.5,1.5\n2.5,3.5\n")]
    [InlineData("x,y\n1/h,veh/km\n0.5,1.5\n2.5,3.5\n")]
    [InlineData("run,x,y\n,furlongs,%\n1,0.5,1.5\n2,2.5,3.5\n")]
    public void A_table_needs_no_header_and_may_have_units_below_one(string text) =>
        Assert.Equal("0.5:1.5×1 2.5:3.5×1", Show(Read(text).Data));

    [Fact]
    public void Points_without_a_header_are_in_the_order_of_the_inputs()
    {
        Assert.Equal("a,b,sum\n1,2,3\n3,4,7\n", Sum(Points(Save("1 2\n3 4\n"), "a", "b")));
        Refused(() => Points(Save("1 2\n3 4\n"), "a"), "no header and 2 columns");
        Assert.Equal("1:2×1 3:4×1", Show(Read("First study\n1 2\n3 4\n", new() { Format = new() { HeaderLine = 0 } }).Data));
    }
}
