using System.Text.Json;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace SkGpu.Cli.Tests;

public sealed class MonotoneCommandTests : IDisposable
{
    private const string Fit = "fit @runs.csv --response wait,sl --correlation matern52 --warp none --starts 1";

    private readonly Tool tool = new();

    public MonotoneCommandTests()
    {
        var random = new Random(1);
        string Row(int at)
        {
            (double load, int servers) = (at / 2 % 6 / 5.0, 1 + at / 12);
            double wait = Math.Pow(load, 4) / servers;
            return Invariant($"{load},{servers},{wait + 0.2 * random.NextDouble()},{-wait + 0.2 * random.NextDouble()}\n");
        }
        tool.Write("runs.csv", "load,servers,wait,sl\n" + string.Concat(Enumerable.Range(0, 36).Select(Row)));
    }

    public void Dispose() => tool.Dispose();

    [Fact]
    public void Each_response_follows_its_own_directions_and_the_summary_tells_them()
    {
        const string Directions = "--monotone Load=up,wait:servers=down,sl:load=down";
        Assert.Contains("the mean never falls as load rises, and never rises as servers rises",
            tool.Run($"{Fit} {Directions} -o @model.json").Output);
        double[] waits = tool.Run("predict @model.json --response wait --grid load=0:1:200,servers=3").Column("mean");
        double[] levels = tool.Run("predict @model.json --response sl --grid load=0:1:200,servers=3").Column("mean");
        Assert.Equal(waits.Order(), waits);
        Assert.Equal(levels.OrderDescending(), levels);

        JsonElement second = tool.Run("update @model.json @runs.csv --json").Json.GetProperty("models")[1];
        JsonElement only = Assert.Single(second.GetProperty("monotone").EnumerateArray());
        Assert.Equal(("load", "down"), (only.GetProperty("input").GetString(), only.GetProperty("direction").GetString()));
    }

    [Fact]
    public void A_plain_direction_holds_for_every_response_and_one_that_is_against_it_is_named()
    {
        string warnings = tool.Run($"{Fit} --monotone load=up").Error;
        Assert.Contains("sl: The data contradicts load=up", warnings);
        Assert.DoesNotContain("wait: The data contradicts", warnings);
    }

    [Theory]
    [InlineData("load", "needs a name and '='")]
    [InlineData("load=higher", "must be up or down")]
    [InlineData("load=up,load=down", "given twice")]
    [InlineData("load=up,LOAD=up", "twice")]
    [InlineData("lode=up", "The inputs are: load, servers")]
    [InlineData("cost:load=up", "Those are: wait, sl")]
    [InlineData("sl:servers=up --kinds servers=category", "no order")]
    [InlineData("load=up --solver vecchia", "dense solver")]
    public void Bad_directions_are_refused(string directions, string phrase) =>
        tool.Refuses($"{Fit} --monotone {directions}", phrase);

    [Fact]
    public void A_file_that_has_lost_its_shaping_is_refused()
    {
        JsonNode file = JsonNode.Parse(
            File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "model-files", "v4-monotone.json")));
        Assert.True(file["models"][0].AsObject().Remove("monotone"));
        tool.Write("model.json", file.ToJsonString());
        tool.Refuses("validate @model.json", "has directions, and no 'monotone'");
    }
}
