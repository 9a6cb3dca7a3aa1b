using System.Globalization;

namespace SkGpu.Tables.Tests;

/// <summary>Columns that look like one thing, by name or by place, and are another.</summary>
public class LookalikeTests : Scratch
{
    private readonly Random random = new(3);

    [Theory]
    [InlineData("step", 0.1)]
    [InlineData("Step", 0.1)]
    [InlineData("cycle", 30)]
    public void A_length_that_was_tried_is_no_clock(string name, double unit) =>
        Assert.Equal($"wait ~ load, {name}: 60", Roles($"load,rep,{name},wait", 60,
            i => [i / 15, i / 5 % 3, unit * (i % 5 + 1), i / 15 + i % 5 + Noise()]));

    [Fact]
    public void Days_are_a_factor_where_their_replications_stand_together() =>
        Assert.Equal("wait ~ load, day: 90", Roles("load,day,rep,wait", 90,
            i => [i / 30, i / 3 % 10 + 1, i % 3, i / 30 + i / 3 % 10 + Noise()]));

    [Theory]
    [InlineData("sim_day")]
    [InlineData("time_s")]
    public void A_clock_may_have_a_prefix_or_a_unit(string name) =>
        Assert.Equal("wait ~ load: 12", Roles($"run,load,{name},wait", 72, i => [i / 6, i / 18, 60 * (i % 6 + 1), i + Noise()]));

    [Fact]
    public void Equal_steps_within_each_run_may_be_a_clock_of_any_name() =>
        Refused(() => Roles("run,load,at,wait", 72, i => [i / 6, i / 18, 60 * (i % 6 + 1), i + Noise()]), "'at' may count");

    [Fact]
    public void Things_within_runs_are_told_from_workers_and_from_design_points()
    {
        Assert.Equal("wait ~ load: 12",
            Roles("load,seed,vehicle_id,wait", 72, i => [i / 18, i / 6 % 3, i % 6, i / 18 + Noise()]));
        Assert.Equal("wait ~ load: 72", Roles("load,rep,worker_id,wait", 72, i => [i / 6, i % 6, i % 5, i / 6 + Noise()]));
        Assert.Equal("wait ~ load: 72", Roles("patient_id,load,rep,wait", 72, i => [i / 6, i / 6 * 0.3, i % 6, i / 6 + Noise()]));
    }

    [Theory]
    [InlineData("job", "far")]
    [InlineData("order", "shuffled")]
    [InlineData("token", "drawn")]
    [InlineData("seed_value", "repeating")]
    [InlineData("realization", "repeating")]
    public void A_number_for_each_replication_is_no_input(string name, string kind)
    {
        double Label(int row) => kind switch
        {
            "far" => 884213 + row,
            "shuffled" => row * 37 % 60 + 1,
            "drawn" => random.Next(),
            _ => 1000 + row % 5,
        };
        Assert.Equal("wait ~ load, speed: 60", Roles($"{name},load,speed,wait", 60, i => [Label(i), .. Cell(i), Wait(Cell(i))]));
    }

    [Fact]
    public void An_idle_amount_is_an_input_and_an_idle_letter_is_a_question()
    {
        double[] Row(int row) => [0.1 * (row / 4), row % 4 + 1, row / 4 + 0.1 * ((row / 4 + row % 4) % 4)];
        Assert.Equal("wait ~ load, servers: 32", Roles("load,servers,wait", 32, Row));
        Refused(() => Roles("load,k,wait", 16, i => [0.1 * (i / 2), i % 2, i / 2 + 0.1 * ((i / 2 + i) % 2)]), "'k' counts up");
    }

    [Theory]
    [InlineData(null, "wait")]
    [InlineData("cost", "cost")]
    public void Outputs_may_stand_on_both_sides_of_a_grid(string? asked, string response) =>
        Assert.Equal($"{response} ~ load, speed: 60",
            Roles("cost,load,speed,wait", 60, i => [9 - Wait(Cell(i)), .. Cell(i), Wait(Cell(i))], asked));

    [Fact]
    public void A_latin_hypercube_shows_which_columns_were_set()
    {
        double[][] design = Hypercube(30, 3);
        Assert.Equal("wait ~ load, speed, size: 30",
            Roles("wait,load,speed,size", 30, i => [Math.Exp(design[i].Sum()) + Noise(), .. design[i]]));
        Assert.Equal("area ~ w, t: 30", Roles("%eval_id,w,t,area,stress", 30,
            i => design[i] is [var w, var t, _] ? [i + 1, w, t, w * t, 1 / (w + t)] : [], "area"));
        Assert.Equal("stress ~ w, t: 30", Roles("%eval_id,w,t,area,stress", 30,
            i => design[i] is [var w, var t, _] ? [i + 1, w, t, w * t, 1 / (w + t)] : []));
    }

    [Fact]
    public void A_run_time_is_neither_the_response_nor_an_input()
    {
        Assert.Equal("wait ~ load, speed: 60",
            Roles("load,speed,rep,wait,wall_time_sec", 60, i => [.. Cell(i), i % 5, Wait(Cell(i)), random.NextDouble()]));
        double[][] design = Hypercube(40, 2);
        Assert.Equal("loss ~ rate, decay: 40",
            Roles("loss,rate,decay,elapsed", 40, i => [Math.Exp(design[i].Sum()), .. design[i], Math.Exp(30 * Noise())]));
    }

    [Fact]
    public void Summaries_that_end_in_a_constant_count_are_not_read_as_runs() =>
        Refused(() => Roles("load,speed,wait_mean,wait_std,wait_count", 12,
            i => [.. Cell(5 * i), Wait(Cell(5 * i)), 1 + Noise(), 5]),
            "look like summaries", "--response wait_mean --std-dev wait_std --replications wait_count");

    [Fact]
    public void A_name_for_each_setting_needs_no_warning() =>
        Assert.Empty(Read("scenario,x,y\nlow,1,2\nlow,1,3\nhigh,2,5\nhigh,2,7\n").Warnings);

    [Fact]
    public void The_columns_of_a_long_table_may_have_longer_names() =>
        Assert.Equal("1:2×1 2:6×1", Show(Read("x,Output Name,Output Value\n1,wait,2\n1,cost,7\n2,wait,6\n2,cost,5\n",
            new() { Responses = ["wait"] }).Data));

    [Theory]
    [InlineData("input,input,output\n1/h,m,min")]
    [InlineData("1/h,m,min\nSmp,Smp,Avg")]
    [InlineData("1/h,m,min\n[-],[SI],(mean)")]
    public void Rows_of_units_may_be_stacked(string units)
    {
        RunTableResult result = Read($"load,size,wait\n{units}\n1,2,3\n2,5,4\n");
        Assert.Equal(("wait", "1,2:3×1 2,5:4×1"), (result.Data.ResponseName, Show(result.Data)));
        Assert.Contains(result.Notes, note => note.Contains("lines 2 to 3 are skipped"));
    }

    /// <summary>A grid of 4 × 3, with five rows in each cell.</summary>
    private static double[] Cell(int row) => [0.2 * (row / 15 + 1), 10 << (row / 5 % 3)];

    private double Wait(double[] cell) => 3 * cell[0] + cell[1] / 20 + Noise();

    private double Noise() => 0.1 * (random.NextDouble() - random.NextDouble());

    private double[][] Hypercube(int rows, int inputs)
    {
        int[][] bins =
            [.. Enumerable.Range(0, inputs).Select(_ => Enumerable.Range(0, rows).OrderBy(_ => random.Next()).ToArray())];
        return [.. Enumerable.Range(0, rows)
            .Select(row => Array.ConvertAll(bins, own => 1 + (own[row] + random.NextDouble()) / rows))];
    }

    private string Roles(string header, int rows, Func<int, double[]> row, string response = null)
    {
        IEnumerable<string> lines = Enumerable.Range(0, rows).Select(i =>
            string.Join(',', row(i).Select(value => value.ToString("G10", CultureInfo.InvariantCulture))));
        RunTableResult result =
            Read($"{header}\n{string.Join('\n', lines)}\n", new() { Responses = response is null ? null : [response] });
        Assert.Empty(result.Warnings);
        return $"{result.Data.ResponseName} ~ {string.Join(", ", result.Data.InputNames)}: {result.Data.Replications}";
    }
}
