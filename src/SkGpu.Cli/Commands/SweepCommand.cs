using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Models;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class SweepCommand : Verb
{
    private const string Tau2 = "tau2", Prefix = "theta_";

    private readonly Argument<string> file, thetas;
    private readonly Option<string> grid;
    private readonly ModelOptions fitting;
    private readonly DataOptions data;
    private readonly ShardOption shard;

    public SweepCommand() : base("sweep", "Evaluate the log-likelihood at many values of theta.",
        "skgpu sweep runs.csv --grid x=0.1:100:50,y=0.1:100:50 -o likelihood.csv",
        "skgpu sweep runs.csv thetas.csv --correlation matern52")
    {
        file = Positional<string>("DATA", "A table of runs.", ArgumentArity.ExactlyOne);
        thetas = Positional<string>("THETAS", "A table with a column theta_<input> for each input, " +
            "and optionally tau2, which is otherwise maximised.", ArgumentArity.ZeroOrOne);
        grid = Value<string>("--grid", "x=FROM:TO:COUNT,…",
            "In place of THETAS: each input's theta, and optionally tau2, spaced by logarithms.");
        Common.AddOutput();
        (fitting, data) = (new(this), new(this));
        fitting.Hide("--theta");
        Common.AddComputing();
        shard = new(this, "rows");
    }

    public override void Run(Job job)
    {
        string path = job.Get(file)!;
        if (job.Get(thetas) is null == job.Get(grid) is null)
            throw new BadInputException("Give the thetas once: as a THETAS file, or with --grid x=0.1:100:50.");
        job.CheckTable(path, job.Get(thetas));
        FitOptions options = fitting.Parse(job);
        if (shard.IsFinished(job, [path], job.Get(thetas)))
            return;
        if (data.Read(job, [path]).Responses is not [Observations runs])
            throw new BadInputException("A sweep takes one response. Choose it with --response.");
        using PointSource rows = Open(job, runs.InputNames);
        if (rows.Columns.Count > runs.InputCount && options.Tau2 is not null)
            throw new BadInputException("tau2 is given twice: in the rows, and with --tau2.");

        ComputeDevice device = job.Device;
        LikelihoodSweep sweep =
            job.Compute(() => ModelOptions.About([path], () => new LikelihoodSweep(runs, options, device, job.Cancellation)));
        var best = new BestRow(rows.Columns, [], double.NegativeInfinity);
        long count = job.Stream(rows, "Sweeping", ["loglik", "jitter"],
            (int)Math.Clamp(5e10 / Math.Pow(runs.Count, 3), 32, 1 << 16), batch =>
        {
            (double[] theta, double[] tau2) = Split(batch, rows.Columns, runs.InputCount);
            Span<double> values = batch.Result(0);
            sweep.Evaluate(theta, tau2, values, batch.Result(1), device, null, job.Cancellation);
            for (int row = 0; row < values.Length; row++)
            {
                if (values[row] > best.LogLikelihood)
                    best = new(rows.Columns, [.. batch.Points.Slice(row * rows.Columns.Count, rows.Columns.Count)], values[row]);
            }
        });
        job.Shard?.Record = job.Shard.Record with { Best = best };
        job.Warn(sweep.Warnings);
        job.Finish(json =>
        {
            json.WriteNumber("rows", count);
            json.WriteNumber("designPoints", runs.Count);
            json.WriteString("correlation", Names.Of(sweep.Correlation));
            json.WriteString("noise", Names.Of(sweep.Noise));
            json.WriteString("solver", Names.Of(sweep.Solver));
            best.WriteJson(json);
        }, () => job.OutputPath is null ? null :
            $"Swept {Text.Count(count, "row")} ({Names.Of(sweep.Correlation)} correlation, " +
            $"{Names.Of(sweep.Noise)} noise) in {job.Seconds.Compute:F2} s on {device.Name}, and wrote {job.OutputPath}." +
            (sweep.Solver == SolverKind.Vecchia ? " The log-likelihoods are Vecchia's approximation." : "") + best.Describe());
    }

    private static (double[] Theta, double[] Tau2) Split(RowBatch batch, IReadOnlyList<string> columns, int inputs)
    {
        ReadOnlySpan<double> cells = batch.Points;
        int width = columns.Count;
        double[] theta = new double[batch.Count * inputs], tau2 = new double[width > inputs ? batch.Count : 0];
        for (int row = 0; row < batch.Count; row++)
        {
            for (int column = 0; column < width; column++)
            {
                double value = cells[row * width + column];
                (column < inputs ? ref theta[row * inputs + column] : ref tau2[row]) = value > 0
                    ? value
                    : throw new BadInputException(
                        $"{batch.Place(row)}, column '{columns[column]}': {value} is not a positive number.");
            }
        }
        return (theta, tau2);
    }

    private PointSource Open(Job job, IReadOnlyList<string> inputs)
    {
        string[] columns = [.. inputs.Select(input => Prefix + input)];
        if (job.Get(grid) is not { } text)
            return job.Read(() => PointSource.Open(job.Get(thetas)!, columns, [Tau2], data.Format(job)));

        // An axis may go by its input's name or by its column's.
        string Plain(string name) => columns.Contains(name) && !inputs.Contains(name) ? name[Prefix.Length..] : name;
        var axes = Grid.Parse(text, [.. inputs, Tau2], inputs.Count, logarithmic: true, Plain);
        return axes.Open([.. axes.Places.Select(place => place < inputs.Count ? columns[place] : Tau2)]);
    }
}
