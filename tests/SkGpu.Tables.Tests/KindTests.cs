using System.Globalization;

namespace SkGpu.Tables.Tests;

public sealed class KindTests : Scratch
{
    private static readonly RunTableOptions Infer = new() { InferKinds = true };
    private static readonly string[] Policies = ["lifo", "fifo", "priority"];

    [Fact]
    public void ATextColumnIsACategoryOnlyWhenAskedFor()
    {
        string table = Table("policy,load,wait", run => $"{run.Policy},{run.Load},{run.Wait}");
        Assert.Equal(["load"], Read(table).Data.InputNames);

        RunTableResult inferred = Read(table, Infer), named = Read(table, new() { Inputs = ["policy", "load"] });
        Assert.Equal([InputKind.Category("fifo", "lifo", "priority"), InputKind.Real], inferred.Data.InputKinds);
        Assert.Equal((12, 48), (inferred.Data.Count, inferred.Data.Replications));
        Assert.Equal(Runs().Where(run => run is { Policy: "lifo", Load: "0.2" }).Average(run => Number(run.Wait)),
            inferred.Data.Summary(4).Mean, 1e-12);
        Assert.Equal(Show(inferred.Data), Show(named.Data));
        Assert.Equal((true, false),
            (PooledRuns.IsInferredCategory(inferred.Data.InputKinds[0]),
            PooledRuns.IsInferredCategory(named.Data.InputKinds[0])));
        Assert.Contains("'policy' is read as a category, with the levels 'fifo', 'lifo', 'priority'.", inferred.Notes);
        Assert.Empty(inferred.Warnings);
    }

    [Theory]
    [InlineData("policy", "load,wait,policy", "{load},{wait},{policy}")]
    [InlineData("policy", "scenario,policy,load,wait", "{policy}-at-{load},{policy},{load},{wait}")]
    [InlineData("policy", "policy,rule,load,wait", "{policy},serve by {policy},{load},{wait}")]
    [InlineData("policy", "policy,band,load,wait", "{policy},{band},{load},{wait}")]
    [InlineData("policy", "policy,load,state,wait", "{policy},{load},{status},{wait}")]
    [InlineData("policy", "policy,load,wait,side", "{policy},{load},{wait},{coin}")]
    [InlineData("policy", "policy,load,rep,side,wait", "{policy},{load},{rep},{coin},{wait}")]
    [InlineData("policy", "day,policy,load,wait", "2024-03-0{rep},{policy},{load},{wait}")]
    [InlineData("policy", "label,policy,load,wait", "rep_{rep},{policy},{load},{wait}")]
    [InlineData("policy", "seed,policy,load,wait", "s{rep},{policy},{load},{wait}")]
    [InlineData("policy", "host,policy,load,wait", "{coin},{policy},{load},{wait}")]
    [InlineData("policy", "job,policy,load,wait", "a3f9c2{rep}e,{policy},{load},{wait}")]
    [InlineData("policy", "what,policy,load,wait", "this run was made on the {coin} of the lab,{policy},{load},{wait}")]
    [InlineData("", "name,load,wait", "case {load},{load},{wait}")]
    public void OnlyTextThatWasSetIsACategory(string expected, string header, string row)
    {
        Observations data = Read(Table(header, run => row.Replace("{policy}", run.Policy).Replace("{load}", run.Load)
            .Replace("{wait}", run.Wait).Replace("{rep}", $"{run.Rep}").Replace("{band}", Number(run.Load) < 0.5 ? "low" : "high")
            .Replace("{status}", run.Draw < 0.3 ? "warning" : "ok")
            .Replace("{coin}", run.Draw < 0.4 ? "left" : "right")), Infer).Data;
        Assert.Equal(expected, string.Join(',', data.InputNames.Where((_, input) => data.InputKinds[input].IsCategory)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void ACategoryOfASpreadDesignIsFound(int replications)
    {
        var random = new Random(3);
        IEnumerable<string> rows = Enumerable.Range(0, 24).SelectMany(_ => Enumerable.Repeat(
            FormattableString.Invariant($"{random.NextDouble()},{Policies[random.Next(3)]},{random.NextDouble()}"),
            replications));
        string table = "a,policy,b,y\n"
            + string.Concat(rows.Select(row => FormattableString.Invariant($"{row},{random.NextDouble()}\n")));
        Assert.Equal(["a", "policy", "b"], Read(table, Infer).Data.InputNames);
    }

    [Fact]
    public void AGradeOfTheResponseIsNoCategoryThoughAStrongFactorIs()
    {
        var random = new Random(2);
        (double X, bool Coin)[] draws = [.. Enumerable.Range(0, 41).Select(_ => (random.NextDouble(), random.Next(2) == 0))];
        string Rows(Func<(double X, bool Coin), double> response) => "x,z,side,y\n" + string.Concat(draws.Select((draw, i) =>
            FormattableString.Invariant($"{draw.X},{i * 0.618 % 1},{(response(draw) + i * 0.618 % 1 > 1 ? "up" : "down")},")
            + FormattableString.Invariant($"{response(draw) + i * 0.618 % 1}\n")));
        Assert.Equal(["x", "z"], Read(Rows(draw => draw.X), Infer).Data.InputNames);
        Assert.Equal(["x", "z", "side"], Read(Rows(draw => draw.X + (draw.Coin ? 2 : -2)), Infer).Data.InputNames);
    }

    [Fact]
    public void AnOuterLoopAfterTheResponseIsACategoryThoughRunsWereLost()
    {
        string table = "load,wait,policy\n" + string.Concat(Runs().Where(run => run.Rep == 1 || run.Draw < 0.6)
            .Select(run => $"{run.Load},{run.Wait},{run.Policy}\n"));
        Assert.Equal(["load", "policy"], Read(table, Infer).Data.InputNames);
    }

    [Fact]
    public void LevelsDoNotDependOnTheOrderOfRowsOrOnStraySpelling()
    {
        string[] rows = ["line 10,1", "Line 10,2", "line  10 ,3", "line 2,4", "line 2,5", "none,6", "none,7", "line 2,8"];
        RunTableResult forward = Read("site,y\n" + string.Join('\n', rows), Infer);
        RunTableResult backward = Read("site,y\n" + string.Join('\n', rows.Reverse()), Infer);
        Assert.Equal(["line 2", "line 10", "none"], forward.Data.InputKinds[0].Levels);
        Assert.Equal(forward.Data.InputKinds, backward.Data.InputKinds);
        Assert.Equal(Show(forward.Data), Show(backward.Data));
        Assert.Contains("'line 10', 'Line 10' are read as one level", Assert.Single(forward.Warnings));

        RunTableResult genes = Read("gene,y\nAa,1\nAA,2\naa,3\nAa,4\nAA,5\naa,6\n", Infer);
        Assert.Equal(["AA", "Aa", "aa"], genes.Data.InputKinds[0].Levels);
    }

    [Fact]
    public void AnEmptyCellStopsAGuessAndIsRefusedInANamedCategory()
    {
        string table = Table("policy,load,wait", run => $"{run.Policy},{run.Load},{run.Wait}") + ",0.2,3\n";
        RunTableResult guessed = Read(table, Infer);
        Assert.Equal(["load"], guessed.Data.InputNames);
        Assert.Contains(guessed.Notes, note => note.Contains("line 50 has no level"));
        Refused(() => Read(table, new() { Inputs = ["policy", "load"] }), "line 50, column 'policy'", "empty", "'fifo'");
    }

    [Fact]
    public void ALevelWithoutResultsIsNoLevel()
    {
        string table = Table("policy,load,wait", run => $"{run.Policy},{run.Load},{(run.Policy == "lifo" ? "" : run.Wait)}");
        Assert.Equal(["fifo", "priority"], Read(table, Infer).Data.InputKinds[0].Levels);
    }

    [Theory]
    [InlineData("staff", "1 2 3 4", "int")]
    [InlineData("staff", "5 10 15 20", "int")]
    [InlineData("express", "0 1 0 1", "int")]
    [InlineData("express", "true FALSE yes no", "false|true")]
    [InlineData("staff", "1.0 2.0 3.0 4.0", "int")]
    [InlineData("a", "1.0 2.0 3.0 4.0", "real")]
    [InlineData("a", "1 2 3 4", "int")]
    [InlineData("a", "-1 0 1 0", "real")]
    [InlineData("a", "10 20 30 40", "real")]
    [InlineData("arrival_rate", "1 2 3 4", "real")]
    [InlineData("x", "1 2 3 4", "real")]
    [InlineData("gap", "1ms 2ms 3ms 4ms", "real")]
    public void CountsAndSwitchesAreKnownByTheirValues(string name, string cells, string kind)
    {
        string table = $"{name},y\n" + string.Concat(cells.Split(' ').Select((cell, i) => $"{cell},{i}.5\n{cell},{i}.75\n"));
        Assert.Equal(kind, Read(table, Infer).Data.InputKinds[0].ToString());
        Assert.Equal(InputKind.Real, Read(table).Data.InputKinds[0]);
    }

    [Fact]
    public void ATwoLevelDesignInCodedUnitsHasNoCounts() => Assert.Equal([InputKind.Real, InputKind.Real],
        Read("a,b,y\n0,0,1.5\n0,1,2.5\n1,0,3.5\n1,1,4.25\n", Infer).Data.InputKinds);

    [Fact]
    public void StatedKindsMakeInputsAndAreHeldTo()
    {
        const string Table = "store_id,rate,y\n10,0.1,1\n2,1,2\n2.0,10,3\n10,10,5\n";
        RunTableOptions Rate(InputKind kind) => new() { Kinds = new Dictionary<string, InputKind> { ["rate"] = kind } };
        Observations data = Read(Table, Rate(InputKind.Log) with { Categories = ["store_id"] }).Data;
        Assert.Equal([InputKind.Category("2", "10"), InputKind.Log], data.InputKinds);
        Assert.Equal("0,1:2×1 0,10:3×1 1,0.1:1×1 1,10:5×1", Show(data));
        Refused(() => Read(Table, Rate(InputKind.Integer)), "line 2, column 'rate'", "not a whole number");
        Refused(() => Read(Table, Rate(InputKind.OneOf(0.1, 1))), "line 4, column 'rate'", "not one of 0.1, 1");
        Refused(() => Read(Table.Replace("0.1", "0"), Rate(InputKind.Log)), "line 2", "log scale");
        Refused(() => Read(Table, Rate(InputKind.Log) with { Inputs = ["store_id"] }), "not among the inputs");
    }

    [Theory]
    [InlineData("runs.csv")]
    [InlineData("runs.tsv.gz")]
    [InlineData("runs.parquet")]
    [InlineData("runs.npy")]
    [InlineData("runs.xlsx")]
    public void LevelsSurviveEveryFormat(string name)
    {
        InputKind kind = InputKind.Category("=1+1", "a,\"b\"", "größe");
        Array[] columns = [TableWriter.ColumnOf(kind, [2, 0, 1, 2]), TableWriter.ColumnOf(InputKind.Boolean, [1, 0, 0, 1])];
        TableWriter.Write(At(name), Stream.Null, ["rule", "on"], columns);
        using PointSource source = PointSource.Open(At(name), ["rule", "on"], [], null, [kind, InputKind.Boolean]);
        var batch = new RowBatch(source, 0);
        Assert.True(source.Read(batch, 10, 1));
        Assert.Equal([2, 1, 0, 0, 1, 0, 2, 1], batch.Points.ToArray());
        if (name == "runs.csv")
            Assert.Contains("\n'=1+1,false\n", File.ReadAllText(At(name)));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Table(string header, Func<Run, string> row) => $"{header}\n{string.Join('\n', Runs().Select(row))}\n";

    private static Run[] Runs()
    {
        var random = new Random(1);
        return [.. from policy in Policies
                   from load in (string[])["0.2", "0.4", "0.6", "0.8"]
                   from rep in Enumerable.Range(1, 4)
                   let wait = policy[0] % 5 + 5 * Number(load) + random.NextDouble()
                   select new Run(policy, load, rep, wait.ToString(CultureInfo.InvariantCulture), random.NextDouble())];
    }

    private sealed record Run(string Policy, string Load, int Rep, string Wait, double Draw);
}
