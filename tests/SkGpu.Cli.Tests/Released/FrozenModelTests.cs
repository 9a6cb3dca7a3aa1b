using System.IO.Compression;

namespace SkGpu.Cli.Tests.Released;

/// <summary>Model files that a release wrote, each beside a table of what it predicted. Neither is ever rewritten.</summary>
public sealed class FrozenModelTests : IDisposable
{
    // Only rounding may differ, as it does between vector widths. The MSE is a difference, and loses more digits:
    // between 128 and 256 bits, release 0.1.0 differs from itself by 1e-8 of it.
    private const double Tolerance = 1e-10, MseTolerance = 1e-7;

    private const string Extension = ".json.gz";

    private static readonly string Fixtures = Path.Combine(AppContext.BaseDirectory, "Fixtures");

    private readonly Tool tool = new();

    public static TheoryData<string> Models =>
    [
        .. Directory.GetFiles(Fixtures, $"*{Extension}", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Fixtures, path)[..^Extension.Length]),
    ];

    public void Dispose() => tool.Dispose();

    [Theory, MemberData(nameof(Models))]
    public void A_released_file_predicts_as_it_did_also_when_saved_again(string name)
    {
        using (var packed = new GZipStream(File.OpenRead(Path.Combine(Fixtures, name + Extension)), CompressionMode.Decompress))
            tool.Write("released.json", new StreamReader(packed).ReadToEnd());
        IReadOnlyList<KrigingModel> models = KrigingModel.LoadAll(tool["released.json"]);
        KrigingModel.SaveAll(tool["saved.json"], models);

        string expected = File.ReadAllText(Path.Combine(Fixtures, $"{name}.csv"));
        string[][] rows = [.. expected.TrimEnd().Split('\n').Select(line => line.Split(','))];
        int inputs = models[0].Data.InputCount;
        tool.Write("points.csv", string.Concat(rows.Select(row => string.Join(',', row[..inputs]) + "\n")));
        string flags = rows[0][^1].EndsWith("noise_variance", StringComparison.Ordinal) ? "--noise-variance" : "";

        foreach (string file in (string[])["released.json", "saved.json"])
        {
            Outcome now = tool.Run($"predict @{file} @points.csv {flags}");
            foreach (string column in rows[0])
                AssertClose(Tool.Column(expected, column), now.Column(column), column);
        }
    }

    private static void AssertClose(double[] expected, double[] actual, string column)
    {
        double tolerance = column.EndsWith("mse", StringComparison.Ordinal) ? MseTolerance : Tolerance;
        Assert.Equal(expected.Length, actual.Length);
        foreach ((double then, double now) in expected.Zip(actual))
            Assert.True(Math.Abs(now - then) <= tolerance * Math.Abs(then), $"The {column} was {then:R}, and is {now:R}.");
    }
}
