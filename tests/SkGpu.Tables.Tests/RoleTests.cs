using System.Globalization;

namespace SkGpu.Tables.Tests;

/// <summary>Roles from structure alone: no column here has a name that tells anything.</summary>
public class RoleTests : Scratch
{
    private const int Seeds = 6;

    private static readonly string[] Orders = ["single", "blocks", "cycles", "shuffled", "uneven"];

    private static readonly Dictionary<string, Func<Random, double[][]>> Designs = new()
    {
        ["random"] = random => Rows(40, _ => [random.NextDouble(), random.NextDouble(), random.NextDouble()]),
        ["whole first"] = random => Rows(60, _ => [random.Next(1, 6), random.Next(7), random.NextDouble()]),
        ["whole last"] = random => Rows(150, _ => [random.NextDouble(), random.Next(2, 39)]),
        ["line"] = _ => Rows(12, i => [i + 1]),
        ["grid"] = _ => Rows(24, i => [0.1 * (i / 4), i % 4 + 1]),
        ["triangle"] = _ => [.. Rows(49, i => [10 * (i / 7), 10 * (i % 7)]).Where(point => point[0] < point[1])],
        ["band"] = _ => Rows(24, i => [7 * (i / 3), 7 * (i / 3) + 10 * (i % 3 + 1)]),
        ["ordered"] = random => Rows(40, _ => [.. new[] { random.NextDouble(), random.NextDouble() }.Order()]),
        ["mixture"] = random => Rows(30, _ => Mixture(random)),
        ["ratio"] = random =>
            Rows(30, _ => (1 + random.NextDouble(), 1 + random.NextDouble()) is var (a, b) ? [a, b, a / b] : []),
        ["fraction"] = _ => Rows(16, i => [i & 1, i >> 1 & 1, i >> 2 & 1, i >> 3, int.PopCount(i) & 1]),
        ["hypercube of levels"] = _ => Rows(17, i => [i + 1, i * 5 % 17 + 1, i * 11 % 17 + 1]),
    };

    public static TheoryData<string> DesignNames => [.. Designs.Keys];

    [Theory]
    [MemberData(nameof(DesignNames))]
    public void An_ordinary_table_keeps_all_its_inputs_without_a_warning(string design)
    {
        foreach ((string order, int seed) in Orders.SelectMany(order => Enumerable.Range(0, Seeds).Select(seed => (order, seed))))
        {
            var random = new Random(seed);
            double[][] runs = Replicate(Designs[design](random), order, random);
            Func<double[], double> mean = Surface(runs);
            double Response(double[] run) => (seed % 3) switch
            {
                0 => mean(run) + Noise(random),
                1 => random.NextDouble() < mean(run) / (runs[0].Length + 1) ? 1 : 0,
                _ => Math.Floor(-3 * mean(run) * Math.Log(1 - random.NextDouble())),
            };
            RunTableResult result = Read(Csv([.. runs.Select(run => (double[])[.. run, Response(run)])]));
            Assert.Equal($"{order} {seed}: {Name(runs[0].Length)} ~ {Names(runs[0].Length)}", $"{order} {seed}: {Roles(result)}");
            Assert.Empty(result.Warnings);
        }
    }

    [Theory]
    [InlineData("grid", "single")]
    [InlineData("grid", "blocks")]
    [InlineData("grid", "shuffled")]
    [InlineData("random", "cycles")]
    [InlineData("whole first", "blocks")]
    [InlineData("line", "uneven")]
    public void Another_output_is_no_input_on_either_side_of_the_response(string design, string order)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double[][] runs = Replicate(Designs[design](random), order, random);
            (Func<double[], double> mean, int inputs) = (Surface(runs), runs[0].Length);
            double Other(double[] run) =>
                seed % 2 == 0 || order == "single" ? mean(run) + Noise(random) : Math.Round(10 * (mean(run) + Noise(random)));
            string table = Csv([.. runs.Select(run => (double[])[.. run, Other(run), 5 - mean(run) + Noise(random)])]);
            Assert.Equal($"{Name(inputs + 1)} ~ {Names(inputs)}", Roles(Read(table)));
            Assert.Equal($"{Name(inputs)} ~ {Names(inputs)}", Roles(Read(table, new() { Responses = [Name(inputs)] })));
        }
    }

    [Theory]
    [InlineData("grid", "blocks")]
    [InlineData("random", "shuffled")]
    [InlineData("line", "single")]
    public void A_response_may_come_before_the_factors(string design, string order)
    {
        var random = new Random(1);
        double[][] runs = Replicate(Designs[design](random), order, random);
        Func<double[], double> mean = Surface(runs);
        RunTableResult result = Read(Csv([.. runs.Select(run => (double[])[mean(run) + Noise(random), .. run])]));
        Assert.Equal((Name(0), runs[0].Length), (result.Data.ResponseName, result.Data.InputCount));
    }

    [Fact]
    public void A_column_that_numbers_rows_or_mirrors_settings_is_a_counter()
    {
        var random = new Random(1);
        double[][] runs = Replicate(Designs["grid"](random), "blocks", random);
        Func<double[], double> mean = Surface(runs);
        string Table(Func<int, double[], double, double[]> row) =>
            Csv([.. runs.Select((run, i) => row(i, run, mean(run) + Noise(random)))]);
        Assert.Equal("dc ~ bc, cc", Roles(Read(Table((i, run, y) => [i + 1, .. run, y]))));
        Assert.Equal("dc ~ bc, cc", Roles(Read(Table((i, run, y) => [i / 4, .. run, y]))));
        Assert.Equal("cc ~ ac, bc", Roles(Read(Table((i, run, y) => [.. run, y, i / 4 + 1]))));
    }

    [Fact]
    public void An_input_that_counts_up_stays_an_input_where_the_response_follows_it()
    {
        var random = new Random(1);
        double[][] rows = Rows(30, i => random.NextDouble() is var x ? [i + 1, x, x + Math.Sin(i / 5.0) + Noise(random)] : []);
        Assert.Equal("cc ~ ac, bc", Roles(Read(Csv(rows))));
    }

    [Theory]
    [InlineData("x,y,cost")]
    [InlineData("loss,target,delay")]
    [InlineData("time,duration,cycle")]
    public void An_input_may_have_the_name_of_a_result_or_a_clock(string header)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            double[][] rows = Rows(40, _ => [random.NextDouble(), random.NextDouble()]);
            string table = Csv([.. rows.Select(row => (double[])[.. row, row[seed % 2] + Noise(random)])]);
            Assert.Equal(header.Split(',')[..2], Read(table.Replace(Names(3), header)).Data.InputNames);
        }
    }

    [Fact]
    public void An_unclear_table_stops_with_the_command_for_each_reading()
    {
        var random = new Random(2);
        string twoOutputs = Csv(Rows(40, _ => (random.NextDouble(), random.NextDouble()) is var (a, b)
            ? [a, b, a + b * b + Noise(random) / 3, a - b + Noise(random)] : []));
        Refused(() => Read(twoOutputs), "'cc' was set", "--response dc --inputs ac,bc\n", "--response dc --inputs ac,bc,cc");

        string counted = Csv(Rows(40, i => [0.1 * (i / 5), i % 5 + 1, i / 5 + Noise(random)]));
        Refused(() => Read(counted), "'bc' counts up", "--inputs ac\n", "--inputs ac,bc");

        string amounts = "x,iteration,y\n" + string.Concat(Rows(24, i => [i / 3, i % 3]).Select(row =>
            FormattableString.Invariant($"{row[0] / 8},{100 << (int)row[1]},{row[1] + Noise(random)}\n")));
        Refused(() => Read(amounts), "name of a counter", "--inputs x,iteration");
    }

    [Fact]
    public void Structure_is_found_in_a_table_too_long_to_hold()
    {
        var random = new Random(1);
        string table = Csv(Rows(400_000, i => [i / 200_000 + 0.5, i % 4 * 0.25, Math.Round(i % 4 + Noise(random), 5), i % 7]));
        RunTableResult result = Read(table);
        Assert.Equal(("dc ~ ac, bc", 8, 400_000), (Roles(result), result.Data.Count, result.Data.Replications));
    }

    private static double[][] Rows(int count, Func<int, double[]> row) => [.. Enumerable.Range(0, count).Select(row)];

    private static double[] Mixture(Random random)
    {
        double[] cuts = [.. new[] { random.NextDouble(), random.NextDouble() }.Order()];
        return [Math.Round(100 * cuts[0], 1), Math.Round(100 * (cuts[1] - cuts[0]), 1), Math.Round(100 - 100 * cuts[1], 1)];
    }

    private static double[][] Replicate(double[][] points, string order, Random random) => order switch
    {
        "single" => points,
        "blocks" => [.. points.SelectMany(point => Enumerable.Repeat(point, 4))],
        "cycles" => [.. points, .. points, .. points],
        "shuffled" => [.. Replicate(points, "blocks", random).OrderBy(_ => random.Next())],
        _ => [.. points.SelectMany(point => Enumerable.Repeat(point, random.Next(1, 6)))],
    };

    /// <summary>A smooth function between 0 and the number of inputs, in which each input matters.</summary>
    private static Func<double[], double> Surface(double[][] runs)
    {
        (double Low, double High)[] ranges = [.. runs[0].Select((_, i) => (runs.Min(run => run[i]), runs.Max(run => run[i])))];
        return run => run.Select((x, i) => Math.Pow((x - ranges[i].Low) / (ranges[i].High - ranges[i].Low), 1 + i % 2)).Sum();
    }

    private static double Noise(Random random) => 0.15 * (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5);

    private static string Name(int column) => $"{(char)('a' + column)}c";

    private static string Names(int count) => string.Join(", ", Enumerable.Range(0, count).Select(Name));

    private static string Roles(RunTableResult result) =>
        $"{result.Data.ResponseName} ~ {string.Join(", ", result.Data.InputNames)}";

    private static string Csv(double[][] rows) => Names(rows[0].Length) + "\n" +
        string.Concat(
            rows.Select(row => string.Join(',', row.Select(x => x.ToString("G7", CultureInfo.InvariantCulture))) + "\n"));
}
