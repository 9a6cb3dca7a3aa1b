using System.IO.Compression;

namespace SkGpu.Cli.Tests;

/// <summary>The commands that need more of a solver than means and MSEs.</summary>
public sealed class EverySolverTests : IDisposable
{
    private const string Gradients = "--gradients gradient_1,gradient_2";

    private readonly Tool tool = new();

    public EverySolverTests() => tool.Run("simulate griewank --grid x1=1:3:4,x2=1:3:3,x3=0,x4=0 " +
        "--replications 6 --run-length 2000 --response all -o @runs.csv");

    [Theory]
    [InlineData("--correlation matern32 --solver lattice")]
    [InlineData("--correlation matern32 --solver vecchia --neighbours 5")]
    [InlineData("--correlation matern32 --taper 3")]
    [InlineData("--correlation bridge")]
    [InlineData("--correlation bridge --crn replication")]
    [InlineData($"--correlation matern32 {Gradients}")]
    [InlineData($"--correlation exponential {Gradients} --step 0.1 --solver lattice")]
    public void Planning_paths_resampling_and_gradients_work(string options)
    {
        const string Fit = "fit @runs.csv --response value --inputs x1,x2 --warp none --starts 1 --noise sample -o @m.json";
        const string Line = "--bounds x2=2.2";
        tool.Run($"{Fit} {options}");
        Assert.Equal(2, tool.Run($"next @m.json {Line} --batch 2").Column("x1").Length);
        foreach (string how in (string[])["", "--add 1", "--method large-budget"])
            Assert.Equal(200, tool.Run($"allocate @m.json {Line} --budget 200 {how}").Column("replications").Sum());

        Outcome predicted = tool.Run("predict @m.json --grid x1=1.4999:1.5001:3,x2=2.2");
        (double[] mean, double error) = (predicted.Column("mean"), Math.Sqrt(predicted.Column("mse")[1]));
        const string At = "@m.json --grid x1=1.5,x2=2.2";
        Assert.Equal(mean[1], tool.Run($"sample {At}").Column("path_1")[0], 5 * error);
        foreach (string method in (string[])["bootstrap", "parametric-bootstrap", "jackknife"])
        {
            double mse = tool.Run($"predict {At} --uncertainty {method} --samples 12").Column("mse")[0];
            Assert.InRange(Math.Sqrt(mse) / error, 1e-3, 30);
        }
        if (options.Contains(Gradients))
            tool.Refuses($"weights {At}", "gradient estimates");
        else
            Assert.Equal(1, tool.Run($"weights {At}").Column("weight").Sum(), 0.5);

        foreach (string link in (string[])["", "--log-response"])
        {
            tool.Run($"{Fit} {options} {link}");
            predicted = tool.Run("predict @m.json --grid x1=1.4999:1.5001:3,x2=2.2 --gradient");
            mean = predicted.Column("mean");
            Assert.Equal((mean[2] - mean[0]) / 2e-4, predicted.Column("gradient_x1")[1], 1e-5);
        }
    }

    [SkippableTheory]
    [InlineData("--correlation matern52 --solver vecchia --neighbours 4")]
    [InlineData("--correlation exponential --solver lattice")]
    [InlineData("--correlation bridge")]
    public void A_study_runs(string options)
    {
        Skip.If(OperatingSystem.IsWindows(), "The simulator needs a POSIX shell.");
        tool.Write("sim.sh", """awk -v x="$1" -v seed="$2" 'BEGIN { print sin(3 * x) + (seed % 1000) / 10000 }'""");
        tool.Run($"run --bounds x=0:1 --budget 40 --warp none --starts 1 {options} --log @log.csv -o @m.json " +
            "-- sh @sim.sh {x} {seed}");
        Assert.Equal(Math.Sin(1.5) + 0.05, tool.Run("predict @m.json --grid x=0.5").Column("mean")[0], 0.15);
    }

    [Fact]
    public void A_model_whose_name_ends_in_gz_is_the_same_file_packed()
    {
        const string Fit = "fit @runs.csv --response value --inputs x1,x2 --correlation gaussian --starts 1";
        tool.Run($"{Fit} -o @m.json");
        tool.Run($"{Fit} -o @m.json.gz");
        using (var unpacked = new StreamReader(new GZipStream(File.OpenRead(tool["m.json.gz"]), CompressionMode.Decompress)))
            Assert.Equal(tool.Read("m.json"), unpacked.ReadToEnd());
        Assert.Equal(tool.Run("predict @m.json --grid x1=2,x2=2").Output, tool.Run("predict @m.json.gz --grid x1=2,x2=2").Output);
    }

    public void Dispose() => tool.Dispose();
}
