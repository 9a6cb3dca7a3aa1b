namespace SkGpu.Cli.Tests;

/// <summary>update and validate read a table as the fit read its own.</summary>
public sealed class LaterTableTests : IDisposable
{
    private const string Fit = "fit @old.csv -o @model.json --inputs x --response y --correlation gaussian --theta 3 --tau2 1";
    private const string Update = "update @model.json @new.csv -o @updated.json";

    private readonly Tool tool = new();

    public LaterTableTests()
    {
        tool.Write("old.csv", Runs(0, "2"));
        tool.Write("new.csv", Runs(0.05, "2.0"));
    }

    public void Dispose() => tool.Dispose();

    [Theory]
    [InlineData("--variance v --replications n", 480)]
    [InlineData("--std-dev v --replications n --where policy=FIFO", 240)]
    [InlineData("--std-error v", 12)]
    [InlineData("--crn stream", 48)]
    [InlineData("--gradients slope", 48)]
    [InlineData("--where policy=FIFO", 24)]
    public void The_options_of_the_fit_apply_again(string options, int replications)
    {
        tool.Run($"{Fit} {options}");
        Outcome updated = tool.Run(Update);
        Assert.Contains("As at the fit", updated.Output);
        Assert.DoesNotContain("servers", updated.Error);
        Assert.Equal(replications, KrigingModel.Load(tool["updated.json"]).Data.Replications);
        tool.Run($"update @model.json @new.csv -o @told.json {options}");
        Assert.Equal(tool.Read("told.json"), tool.Read("updated.json"));

        const string Validate = "validate @updated.json @new.csv -o -";
        Assert.Equal(tool.Run($"{Validate} {options}").Output, tool.Run(Validate).Output);
    }

    [Fact]
    public void A_given_condition_replaces_only_those_on_its_column()
    {
        tool.Run($"{Fit} --where policy=FIFO");
        Assert.Contains("6 test results", tool.Run("validate @model.json @new.csv --where stream!=0").Output);
        Assert.Contains("6 test results", tool.Run("validate @model.json @new.csv --where policy=LIFO --where stream=3").Output);
        tool.Write("new.csv", "x,policy,y\n0.5,LIFO,1\n");
        tool.Refuses(Update, "no row", "As at the fit");
    }

    [Fact]
    public void A_table_without_the_columns_is_pointed_out()
    {
        tool.Write("new.csv", "x,y\n0.5,1\n0.5,1.1\n");
        tool.Run($"{Fit} --variance v --replications n");
        Assert.Contains("lacks 'v', 'n'", tool.Run(Update).Error);
        tool.Run($"{Fit} --crn stream");
        tool.Refuses(Update, "--crn");
        tool.Run($"{Fit} --std-error v");
        tool.Refuses(Update, "--std-error");
    }

    [Fact]
    public void Another_value_of_a_constant_column_is_pointed_out()
    {
        tool.Run(Fit);
        tool.Write("new.csv", Runs(0.05, "5"));
        Assert.Contains("'servers' was '2' in all the model's runs, and here it is '5'", tool.Run(Update).Error);
    }

    /// <summary>Six points of four rows, of which the first two are FIFO.</summary>
    private static string Runs(double shift, string servers) => "x,servers,policy,stream,v,n,slope,y\n" +
        string.Concat(Enumerable.Range(0, 24).Select(row =>
        {
            double x = row / 4 / 5.0 + shift, noise = 0.1 * Math.Sin(row * row);
            string policy = row % 4 < 2 ? "FIFO" : "LIFO";
            return FormattableString.Invariant(
                $"{x},{servers},{policy},{row % 4},0.04,10,{Math.Cos(x) + 0.1 * Math.Cos(7 * row)},{Math.Sin(x) + noise}\n");
        }));
}
