namespace SkGpu.Cli.Tests;

/// <summary>Summaries of several responses, each with a spread of its own.</summary>
public sealed class SeveralSummariesTests : IDisposable
{
    private const string Fit = "fit @old.csv -o @model.json --response a,b --correlation gaussian --theta 3 --tau2 1";

    private readonly Tool tool = new();

    public SeveralSummariesTests()
    {
        tool.Write("old.csv", "x,n,a,sa,b,sb\n0,4,1,0.5,10,2\n0.5,4,2,0.5,12,2\n1,4,4,0.5,11,2\n");
        tool.Write("new.csv", "x,n,a,sa,b,sb\n0.25,4,1.5,0.25,11,3\n");
    }

    public void Dispose() => tool.Dispose();

    [Theory]
    [InlineData("--std-error sa,sb --inputs x", 0.0625, 9, 1)]
    [InlineData("--std-dev sa,sb --replications n", 0.0625, 9, 4)]
    [InlineData("--variance sa,sb --replications 7", 0.25, 3, 7)]
    public void Each_response_takes_its_own_spread_at_the_fit_and_later(string options, double a, double b, int count)
    {
        tool.Run($"{Fit} {options}");
        tool.Run("update @model.json @new.csv -o @both.json");
        Assert.Equal(new PointSummary(1.5, a, count), KrigingModel.Load(tool["both.json"], "a").Data.Summary(1));
        Assert.Equal(new PointSummary(11, b, count), KrigingModel.Load(tool["both.json"], "b").Data.Summary(1));

        tool.Run("update @model.json @new.csv -o @one.json --response b");
        Assert.Equal(new PointSummary(11, b, count), KrigingModel.Load(tool["one.json"]).Data.Summary(1));
    }

    [Fact]
    public void A_spread_that_is_missing_or_shared_is_refused()
    {
        tool.Refuses($"{Fit} --std-error sa", "one for each response", "'a', 'b'");
        tool.Refuses($"{Fit} --std-error sa,sa", "twice");
        tool.Refuses($"{Fit} --std-dev sa,sb --replications 2.5", "whole number");
    }
}
