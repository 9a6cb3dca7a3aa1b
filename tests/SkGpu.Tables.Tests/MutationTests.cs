namespace SkGpu.Tables.Tests;

public class MutationTests : Scratch
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("SKGPU_MUTATIONS"), out int rounds)
        ? rounds
        : 250;

    [Theory(Timeout = 600_000)]
    [InlineData("clean.csv")]
    [InlineData("behaviorspace-table.csv")]
    [InlineData("mesa-batch.csv")]
    [InlineData("one-column-per-replication.csv")]
    [InlineData("spreadsheet-de.csv")]
    [InlineData("summaries.csv")]
    [InlineData("unicode-text.txt")]
    [InlineData("clean.csv.gz")]
    [InlineData("clean.npy")]
    [InlineData("clean.parquet")]
    [InlineData("mixed.parquet")]
    [InlineData("clean.xlsx")]
    [InlineData("cases/behaviorspace-spreadsheet.csv")]
    [InlineData("cases/duration.parquet")]
    [InlineData("cases/long-format.csv")]
    [InlineData("cases/mesa-agent-rows.csv")]
    [InlineData("cases/no-header.txt")]
    [InlineData("cases/scenario-mean-rows.dat")]
    [InlineData("cases/unit-suffix.csv")]
    [InlineData("tools/pandas-groupby.csv")]
    public Task A_mutated_file_gives_a_result_or_a_clean_refusal(string name) => Task.Run(() =>
    {
        byte[] original = name.EndsWith(".gz", StringComparison.Ordinal)
            ? Gzip(File.ReadAllBytes(Fixture(name[..^3])))
            : File.ReadAllBytes(Fixture(name));
        RunTableOptions options = name == "summaries.csv" ? new() { Variance = "variance", Replications = "runs" } : null;
        string[] inputs = name == "mixed.parquet" ? ["f"] : name == "clean.npy" ? ["a", "b", "c"] : ["load", "servers"];
        int refused = 0;
        for (int seed = 0; seed < Rounds; seed++)
        {
            string path = Save(Mutate(original, new Random(seed)));
            refused += Try(() => RunTable.Read(path, options), seed) + Try(() => Sum(Points(path, inputs)), seed);
        }
        Assert.NotEqual(0, refused);
    });

    [Fact(Timeout = 600_000)]
    public Task Text_of_random_tokens_gives_a_result_or_a_clean_refusal() => Task.Run(() =>
    {
        string[] tokens =
        [
            ",", ",", ",", ";", "\t", " ", "|", "\n", "\n", "\n", "\r", "\"", "#", "# ", "a", "b", "Rep 1", "Rep 2", "0", "1",
                "2", "3.5", "1,234", "-",
            "--", "e", "NA", "true", "(s)", "%", "€", "∞", "\uFEFF", "sep=;\n", "[run number]", "[step]", "'", "=",
        ];
        int refused = 0;
        for (int seed = 0; seed < 12 * Rounds; seed++)
        {
            var random = new Random(seed);
            string path = Save((seed % 3 == 0 ? "a,b\n1,2\n" : "") + string.Concat(random.GetItems(tokens, random.Next(1, 30))));
            var format = new TableFormat { HeaderLine = seed % 5 == 0 ? random.Next(1, 4) : null };
            refused += Try(() => RunTable.Read(path, new() { Format = format }), seed);
            Try(() => Sum(PointSource.Open(path, ["a"], ["b"], format)), seed);
        }
        Assert.InRange(refused, 1, 12 * Rounds - 1);
    });

    private static int Try(Func<object> read, int seed)
    {
        Exception error = Record.Exception(read);
        Assert.True(error is null or BadInputException, $"Seed {seed}: {error}");
        Assert.True(error is null || (error.Message.Contains("data.csv") && !HasControls(error.Message)),
            $"Seed {seed}: {error?.Message}");
        return error is null ? 0 : 1;
    }

    /// <summary>A message that offers several readings has an indented line for each, and for its command.</summary>
    private static bool HasControls(string message) => message.Replace("\n  ", " ").Any(char.IsControl);

    private static byte[] Mutate(byte[] original, Random random)
    {
        ReadOnlySpan<byte> telling = [0, 0x1B, 0x7F, 0x80, 0xFF, .. "\n\r\t \",;.#-e9()'"u8];
        List<byte> bytes = [.. original];
        for (int edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
        {
            // Half of the edits fall in the header.
            int at = random.Next(random.Next(2) == 0 ? bytes.Count : Math.Min(bytes.Count, 100));
            int length = random.Next(Math.Min(bytes.Count - at, 40) + 1), kind = random.Next(10);
            if (kind < 3)
                bytes[at] = telling[random.Next(telling.Length)];
            else if (kind < 6)
                bytes[at] ^= (byte)(1 << random.Next(8));
            else if (kind == 6)
                bytes.Insert(at, telling[random.Next(telling.Length)]);
            else if (kind == 7)
                bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
            else
                bytes.RemoveRange(at, kind == 8 ? length : bytes.Count - at);
        }
        return [.. bytes];
    }
}
